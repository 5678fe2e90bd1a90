"""The ways to standardise effort. Each imports its libraries when it is used."""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd

from fishkit import Caveat, StepError
from fishkit_plugins.cpue.columns import Columns
from fishkit_plugins.cpue.index import Standardised, yearly_rate
from fishkit_plugins.cpue.options import CpueOptions
from fishkit_plugins.cpue.trips import Trips
from fishkit_plugins.cpue.variance import ratio_se


def nominal(trips: Trips, columns: Columns, options: CpueOptions) -> Standardised:
    rows, warnings = trips.rows, []
    if "gear" in rows and rows["gear"].nunique() > 1:
        message = (
            'This adds up the effort of different gears as if it were alike. Try method = "fishing-power".'
        )
        warnings.append(Caveat("mixed-gears", message))
    return Standardised(pd.Series(1.0, rows.index), ratio_se(rows), "is catch over effort", warnings=warnings)


def glm(trips: Trips, columns: Columns, options: CpueOptions) -> Standardised:
    from fishkit_plugins.cpue.glm import fit

    effects = fit(trips.rows, columns.factors)
    power = _keeping_total(effects.power, trips.rows)
    return Standardised(power, effects.se, _allows_for(columns), tables={"effects": effects.levels})


def vessel_groups(trips: Trips, columns: Columns, options: CpueOptions) -> Standardised:
    from fishkit_plugins.cpue import groups

    vessels = groups.cluster(trips.logbook, options.groups)
    member = trips.rows["vessel"].map(vessels.set_index("vessel")["group"]).fillna(0).astype(int)
    effects = groups.fit_together(trips.rows, member, columns.factors)
    apart = groups.fit_apart(trips.rows, member, columns.factors)
    count = vessels["group"].nunique()
    return Standardised(
        _keeping_total(effects.power, trips.rows),
        effects.se,
        f"{_allows_for(columns)} within {count} group{'s' * (count > 1)} of vessels with like catches",
        values={"groups": count},
        tables={"vessels": vessels, "group_index": apart},
        charts=[groups.CHART],
        warnings=groups.disagreement(apart),
    )


def fishing_power(trips: Trips, columns: Columns, options: CpueOptions) -> Standardised:
    rows, unit = trips.rows, columns.factors[0]
    gear = rows[unit].fillna("(blank)")
    standard = columns.standard_gear or rows["catch"].groupby(gear).sum().idxmax()
    own = rows[gear == standard]
    if not own["catch"].sum() > 0:
        raise StepError(f"The {unit} '{standard}' has no catch with effort. Choose another standard_gear.")
    if options.yearly_power:
        totals = rows.groupby(["year", gear])[["catch", "effort"]].transform("sum")
        rate = yearly_rate(own)
        power = totals["catch"] / totals["effort"] / rows["year"].map(rate.where(rate > 0))
        se = ratio_se(own)
    else:
        from fishkit_plugins.cpue.glm import fit

        effects = fit(rows, [unit])
        power, se = effects.power / effects.power[own.index[0]], effects.se
    by_gear = rows.assign(gear=gear, power=power).groupby(["year", "gear"], as_index=False)
    gears = by_gear.agg(catch=("catch", "sum"), effort=("effort", "sum"), power=("power", "first"))
    gears["standard_effort"] = gears["effort"] * gears["power"]
    summary = f"is catch over effort, in units of the {unit} '{standard}'"
    return Standardised(power, se, summary, values={"standard_gear": standard}, tables={"gears": gears})


def _keeping_total(power: pd.Series, rows: pd.DataFrame) -> pd.Series:
    """Scaled so that standard effort adds up to the effort recorded."""
    return power * rows["effort"].sum() / (power * rows["effort"]).sum()


def _allows_for(columns: Columns) -> str:
    *others, last = columns.factors or ["nothing but the year"]
    unused = f" (not for {', '.join(columns.unused)}: see `factors`)" if columns.unused else ""
    return f"allows for {', '.join(others)}{' and ' * bool(others)}{last}{unused}"


METHODS: dict[str, Callable[[Trips, Columns, CpueOptions], Standardised]] = {
    "nominal": nominal,
    "glm": glm,
    "vessel-groups": vessel_groups,
    "fishing-power": fishing_power,
}
