"""What a projection says first."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fishkit import Brief, Fit, KeyFigure, number_text, percent_text
from fishkit_plugins.projection.futures import Projection
from fishkit_plugins.projection.options import ProjectOptions


def brief(
    fit: Fit, levels: pd.DataFrame, headline: list[str], futures: Projection, options: ProjectOptions
) -> Brief:
    """`headline` is the optimum's, if one was sought."""
    level = "plan" if options.planned else options.level_column
    columns = [level, "yield", "yield_msy", "biomass", "final_b_bmsy", "final_p_below_bmsy"]
    tables = {"levels": columns, **({"species": ["species", "msy", "bmsy"]} if options.species else {})}
    units, last = fit.series.units if fit.series else {}, int(futures.years[-1])
    best = levels[levels["optimal"]].to_dict("records")
    return Brief(
        tables=tables,
        charts=["biomass", "yield"],
        conclusion=options.optimise is not None and options.conclusion,
        headline=headline or _risks(levels, level, units, last),
        figures=_figures(best[0], units, last) if best else [],
        remarks=futures.basis,
        panels=["biomass", "yield", "risk", "range"],
        labels={"plan": "Catch by year"},
        units=units,
    )


def _amount(catch: float, units: Mapping[str, str]) -> str:
    return f"{number_text(catch)} {units.get('catch', '')}".strip()


def _risks(levels: pd.DataFrame, level: str, units: Mapping[str, str], last: int) -> list[str]:
    """The least and the most risky of the levels tried."""
    ordered = levels.sort_values("final_p_below_bmsy", kind="stable")
    cases = []
    for value, risk in ordered[[level, "final_p_below_bmsy"]].take([0, -1]).itertuples(index=False):
        if level == "plan":
            cases.append(f"{percent_text(risk)} with catches of {value}")
        elif level == "catch":
            cases.append(f"{percent_text(risk)} with a yearly catch of {_amount(value, units)}")
        else:
            cases.append(f"{percent_text(risk)} with effort multiplied by {value:g}")
    return [f"The chance that the stock ends {last} overfished is {', and '.join(dict.fromkeys(cases))}."]


def _figures(best: Mapping[Any, Any], units: Mapping[str, str], last: int) -> list[KeyFigure]:
    risk = best["final_p_below_bmsy"]
    return [
        KeyFigure("Mean yearly yield", _amount(best["yield"], units), f"{best['yield_msy']:.0%} of MSY"),
        KeyFigure(
            f"Stock size in {last}, B/Bmsy",
            f"{best['final_b_bmsy']:.2f}",
            f"below 1 in {percent_text(risk)} of draws",
            "bad" if risk > 0.5 else "caution" if risk > 0.25 else "good",
        ),
    ]
