"""Estimated against true depletion, where the data come from a simulation."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Brief, Chart, Fit, Layer, Result, TrueAbundance

_HIDDEN = 1.25


def depletion_result(fits: Mapping[str, Fit], truths: Mapping[str, TrueAbundance]) -> Result:
    """Depletion is the year's abundance as a share of the first year's."""
    paths, finals, lows, nominal = {}, [], {}, set()
    for name, truth in truths.items():
        fit, frame = fits[name], truth.frame
        if fit.series is None or fit.history is None:
            continue
        if "method" in frame and (frame["method"] == "nominal").all():
            nominal.add(name)
        if "replicate" in frame:
            frame = frame[frame["replicate"] == frame["replicate"].iloc[0]]
        true = frame.groupby("year")["mean"].sum().reindex(fit.series.years)
        paths[name] = pd.Series(fit.history.exposed / fit.history.exposed[0], true.index)
        true = true / true.iloc[0]
        same = "truth" not in paths or paths["truth"].equals(true)
        paths["truth" if same else f"truth for {name}"] = true
        if (paths[name] + true).notna().any():
            year = true[paths[name].notna()].idxmin()
            lows[name] = year, paths[name][year], true[year]
        finals.append((name, paths[name].iloc[-1], true.iloc[-1]))
    if not finals:
        return Result()
    years = pd.concat(paths, names=["source", "year"]).rename("depletion").reset_index()
    final = pd.DataFrame(finals, columns=["fit", "estimated", "true"]).replace(np.inf, np.nan)
    layer = Layer("line", "depletion", "year", "depletion", by="source")
    chart = Chart(
        "depletion",
        "Estimated and true depletion",
        "Year",
        "Share of the first year",
        [layer],
        from_zero=True,
    )
    brief = Brief(tables={"final_depletion": ()}, charts=["depletion"])
    return Result(
        tables={"depletion": years, "final_depletion": final},
        charts=[chart],
        summary=_summary(lows, nominal),
        brief=brief,
    )


def _summary(lows: Mapping[str, tuple[Any, float, float]], nominal: set[str]) -> list[str]:
    """`lows` has, for each fit, the year of the true low with the estimated and true depletion then.

    The fits in `nominal` were given an index that was not standardised.
    """
    if not lows:
        return []
    worst = max(lows, key=lambda name: abs(np.log(lows[name][1] / lows[name][2])))
    year, estimated, true = lows[worst]
    when = f"year {year}" if year < 1000 else year
    hid = f"Nominal CPUE hid the depletion: {worst}" if worst in nominal else f"{worst} hid the depletion: it"
    subject = hid if estimated > _HIDDEN * true else worst
    others = "".join(
        f"; {name} gives {low[1]:.0%}"
        for name, low in lows.items()
        if name != worst and low[::2] == (year, true)
    )
    return [
        f"{subject} puts the stock at {estimated:.0%} of its start in {when}, when the truth was {true:.0%}{others}."
    ]
