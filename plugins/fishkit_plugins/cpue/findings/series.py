"""The series that a fit takes: the index beside the fishery's catch, which may come from another step."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fishkit import CatchSeries, Caveat, Index, Observations, StepError, percent_text, years_text
from fishkit_plugins.cpue.logbook.trips import Trips

# Logbooks and landings statistics seldom agree more closely than this.
_SLACK = 1.1


def series_of(
    table: pd.DataFrame, trips: Trips, units: Mapping[str, str], total: CatchSeries | None, survey: bool
) -> CatchSeries:
    if total is None:
        years, catch, effort, index, se = (
            table[n].to_numpy() for n in ("year", "catch", "effort", "index", "se")
        )
        kept = {name: unit for name, unit in units.items() if name in ("catch", "effort")}
        return CatchSeries(
            years, catch, effort, [Index("cpue", index, se, survey=survey)], kept, incomplete=trips.incomplete
        )
    own = table.set_index("year").loc[total.years]
    if own["index"].isna().all():
        raise StepError(
            f"The total catch is for {years_text(total.years)}, and the records for "
            f"{years_text(trips.rows['year'].unique())}.",
            code="other-years",
            remedy="Give a `total_catch` that covers those years.",
        )
    known = table[(table["index"] > 0) & (table["year"] >= total.years[0])]
    # Only an index's detail can reach past the last catch.
    later = Observations(known["year"].to_numpy(float), known["index"].to_numpy(), 1, known["se"].to_numpy())
    detail = later if np.any(known["year"] > total.years[-1]) else None
    cpue = Index("cpue", own["index"].to_numpy(), own["se"].to_numpy(), detail=detail, survey=survey)
    effort_unit = units.get("effort", "") if _same_unit(units, total) else ""
    kept = {"catch": total.units.get("catch", ""), "effort": effort_unit}
    return replace(
        total,
        effort=own["effort"].to_numpy(),
        effort_detail=None,
        indices=[cpue],
        units={name: unit for name, unit in kept.items() if unit},
    )


def share_sampled(table: pd.DataFrame, units: Mapping[str, str], total: CatchSeries, source: str) -> str:
    both = table[["sampled_catch", "catch"]].dropna().sum()
    if not (_same_unit(units, total) and 0.005 <= both["sampled_catch"] / (both["catch"] or np.inf) <= 1):
        return f"The catch is that of {source}."
    share = percent_text(both["sampled_catch"] / both["catch"])
    return f"The catch is that of {source}, of which these records hold {share}."


def total_warnings(
    table: pd.DataFrame, units: Mapping[str, str], total: CatchSeries, source: str
) -> list[Caveat]:
    warnings = []
    if _same_unit(units, total) and (over := table["sampled_catch"] > _SLACK * table["catch"]).any():
        warnings.append(
            Caveat(
                "sample-exceeds-total",
                f"The records hold more catch than the total of {source} in "
                f"{years_text(table['year'][over])}.",
                "That is harmless if their units differ. Otherwise, check that the total is of the same "
                "species and fishery.",
            )
        )
    if (early := table["index"].notna() & (table["year"] < total.years[0])).any():
        warnings.append(
            Caveat(
                "index-before-catch",
                f"{source} has no catch for {years_text(table['year'][early])}, so a fit cannot use the "
                "index of those years.",
                "Add their catch if it is known.",
            )
        )
    return warnings


def _same_unit(units: Mapping[str, str], total: CatchSeries) -> bool:
    return units.get("catch", "").casefold() == total.units.get("catch", "").casefold()
