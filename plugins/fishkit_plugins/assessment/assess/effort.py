"""The advice as fishing effort, for managers who license boats and days."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from fishkit import Result, Stocks
from fishkit_plugins.assessment.assess.assessment import Assessment


def advised_effort(base: Assessment, multiplier: float | None) -> Result:
    """The value `advised_effort` and the table `gears`. Every gear changes by the same factor, so their shares stay."""
    series, factor = base.series, math.nan if multiplier is None else multiplier
    if series.gears:
        table = pd.DataFrame(
            [(gear.name, gear.recent_effort, gear.unit, gear.recent_boats) for gear in series.gears],
            columns=["gear", "effort", "unit", "boats"],
        )
        table.insert(2, "advised_effort", table["effort"] * factor)
        table = table.assign(advised_boats=table["boats"] * factor, share=series.gear_shares())
        table["advised_catch"] = table["share"] * base.advice.catch
        table = table.drop(columns=["boats", "advised_boats"] * bool(table["boats"].isna().all()))
        ordered = table.sort_values(["share", "gear"], ascending=[False, True], ignore_index=True)
        return Result(
            {"advised_effort": table["advised_effort"][0] if len(table) == 1 else None}, {"gears": ordered}
        )
    if series.effort is None:
        return Result({"advised_effort": None})
    recent = pd.Series(series.effort[-Stocks.RECENT_YEARS :]).mean()
    if not math.isfinite(effort := recent * factor):
        # After a closure there is no recent effort to scale, so the model's catchability must say.
        best = Stocks.of(base.fit)
        effort = float(np.squeeze(best.project(catch=[base.advice.catch], most_f=best.most_f).f / best.q))
    row = {"gear": "all", "effort": recent, "advised_effort": effort, "unit": series.units.get("effort", "")}
    table = pd.DataFrame([row | {"share": 1.0, "advised_catch": base.advice.catch}])
    return Result({"advised_effort": effort}, {"gears": table})
