"""The ways to standardise effort. Each imports its libraries when it is used."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from fishkit import Caveat, StepError, list_text, number_text
from fishkit_plugins.cpue.logbook.columns import Columns
from fishkit_plugins.cpue.logbook.levels import label
from fishkit_plugins.cpue.logbook.sizes import area_weights
from fishkit_plugins.cpue.logbook.trips import Trips
from fishkit_plugins.cpue.models.index import DRIFT, Standardised, drift, logarithm, yearly_rate
from fishkit_plugins.cpue.models.variance import ratio_se
from fishkit_plugins.cpue.options import CpueOptions


def nominal(trips: Trips, columns: Columns, options: CpueOptions) -> Standardised:
    rows, warnings = trips.rows, []
    if "gear" in rows and rows["gear"].nunique() > 1:
        warnings.append(
            Caveat(
                "mixed-gears",
                "This adds up the effort of different gears as if it were alike.",
                'Try method = "fishing-power".',
            )
        )
    summary = "is the mean catch rate" if columns.rate else "is catch over effort"
    return Standardised(pd.Series(1.0, rows.index), ratio_se(rows), summary, warnings=warnings)


def glm(trips: Trips, columns: Columns, options: CpueOptions) -> Standardised:
    from fishkit_plugins.cpue.models.glm import fit_years

    if columns.area:
        return _by_area(trips, columns, columns.area, options)
    rows = trips.rows
    effects, se = fit_years(rows, {name: rows[name] for name in columns.factors})
    return Standardised(
        _keeping_total(effects.power, rows),
        se,
        _allows_for(columns),
        tables={"effects": effects.levels},
        warnings=[doubt for name in columns.places for doubt in _parting_areas(rows, name, effects.power)],
    )


def _by_area(trips: Trips, columns: Columns, area: str, options: CpueOptions) -> Standardised:
    from fishkit_plugins.cpue.models.areas import area_weighted

    weights = area_weights(trips.logbook, area, options.area_sizes)
    how = "equally" if options.area_sizes in (None, "equal") else "by size"
    summary = f"gives each {area} its own trend and weights them {how}"
    if columns.factors or columns.unused:
        summary += f". It {_allows_for(columns)}"
    found = area_weighted(trips.rows, area, weights, {n: trips.rows[n] for n in columns.factors}, summary)
    if options.area_sizes is not None:
        return found
    return replace(
        found,
        warnings=[
            *found.warnings,
            Caveat(
                "equal-areas",
                f"Every {area} is taken to be the same size.",
                'Give `area_sizes`, or confirm it with area_sizes = "equal".',
            ),
        ],
    )


def _parting_areas(rows: pd.DataFrame, area: str, power: pd.Series) -> list[Caveat]:
    """One trend for all follows the areas fished most. This warns if the average area's drifts away from it."""
    expected = rows["effort"] * power * rows["year"].map(yearly_rate(rows, power))
    sums = pd.DataFrame({"catch": rows["catch"], "expected": expected, "effort": rows["effort"]})
    cells = sums.groupby([rows["year"], rows[area]], observed=True).sum()
    rates = cells[["catch", "expected"]].div(cells["effort"], axis=0).groupby(level=0).sum()
    if (factor := drift(logarithm(rates["catch"] / rates["expected"]))) <= DRIFT:
        return []
    return [
        Caveat(
            "areas-differ",
            f"The trend differs by {area}, and this index follows those fished most. Weighting them "
            f"equally would change its trend by a factor of about {number_text(factor, 2)}.",
            f'Set area = "{area}", with `area_sizes`.',
        )
    ]


def vessel_groups(trips: Trips, columns: Columns, options: CpueOptions) -> Standardised:
    from fishkit_plugins.cpue.models import groups

    vessels = groups.cluster(trips.logbook, columns.rate or "catch", options.groups)
    group_of = pd.Series(vessels["group"].to_numpy(), vessels["vessel"].map(label))
    member = pd.Series(group_of.reindex(trips.rows["vessel"].astype(object), fill_value=0).to_numpy())
    effects, se = groups.fit_together(trips.rows, member, columns.factors)
    apart = groups.fit_apart(trips.rows, member, columns.factors)
    count = vessels["group"].nunique()
    return Standardised(
        _keeping_total(effects.power, trips.rows),
        se,
        f"{_allows_for(columns)} within {count} group{'s' * (count > 1)} of vessels with like catches",
        values={"groups": count},
        tables={"vessels": vessels, "group_index": apart},
        charts=[groups.CHART],
        warnings=groups.disagreement(apart),
    )


def fishing_power(trips: Trips, columns: Columns, options: CpueOptions) -> Standardised:
    rows, unit = trips.rows, columns.factors[0]
    gear = rows[unit].astype(object)
    standard = columns.standard_gear or rows["catch"].groupby(gear).sum().idxmax()
    own = rows[gear == standard]
    if not own["catch"].sum() > 0:
        raise StepError(
            f"The {unit} '{standard}' has no catch with effort.",
            code="bad-standard-gear",
            remedy="Choose another standard_gear.",
        )
    if options.yearly_power:
        totals = rows.groupby(["year", gear])[["catch", "effort"]].transform("sum")
        rate = yearly_rate(own)
        power = totals["catch"] / totals["effort"] / rows["year"].map(rate.where(rate > 0))
        se = ratio_se(own)
    else:
        from fishkit_plugins.cpue.models.glm import fit_years

        effects, se = fit_years(rows, {unit: rows[unit]})
        power = effects.power / effects.power[own.index[0]]
    by_gear = rows.assign(gear=gear, power=power).groupby(["year", "gear"], as_index=False)
    gears = by_gear.agg(catch=("catch", "sum"), effort=("effort", "sum"), power=("power", "first"))
    gears["standard_effort"] = gears["effort"] * gears["power"]
    summary = f"is catch over effort, in units of the {unit} '{standard}'"
    return Standardised(power, se, summary, values={"standard_gear": standard}, tables={"gears": gears})


def _keeping_total(power: pd.Series, rows: pd.DataFrame) -> pd.Series:
    """Scaled so that standard effort adds up to the effort recorded."""
    return power * rows["effort"].sum() / (power * rows["effort"]).sum()


def _allows_for(columns: Columns) -> str:
    unused = f" (not for {list_text(columns.unused)}: see `factors` and `bands`)" if columns.unused else ""
    return f"allows for {list_text(columns.factors) or 'nothing but the year'}{unused}"


METHODS: dict[str, Callable[[Trips, Columns, CpueOptions], Standardised]] = {
    "nominal": nominal,
    "glm": glm,
    "vessel-groups": vessel_groups,
    "fishing-power": fishing_power,
}
