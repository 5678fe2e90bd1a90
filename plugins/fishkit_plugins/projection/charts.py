"""A projection's figures."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Chart, Fit, Guide, Layer, number_text
from fishkit_plugins.projection.options import ProjectOptions


def charts(tables: Mapping[str, pd.DataFrame], fit: Fit, options: ProjectOptions) -> list[Chart]:
    by = "plan" if options.planned else options.level_column
    noun = "catch level" if options.by_catch else "effort level"
    optimal = "optimum" in tables

    def label(text: str) -> str:
        return text if fit.series is None else fit.series.label(text)

    def by_level(column: str) -> list[Layer]:
        return [Layer("line", "years", "year", column, by=by)]

    # The level whose range is drawn: the optimum, or else the one nearest to carrying on as now.
    usual = fit.values["msy"] if options.by_catch else 1.0
    nearest: Any = options.levels[int(np.argmin(np.abs(np.subtract(options.amounts, usual))))]
    nearest = options.plan(nearest) if options.planned else nearest
    table, shown = ("optimum", tables["optimum"][by].iloc[0]) if optimal else ("years", nearest)
    where = {} if optimal else {by: shown}
    spread = [
        Layer(
            "band",
            table,
            "year",
            "biomass_lower",
            "biomass_upper",
            where=where,
            label=f"{options.interval:.0%} of draws",
        ),
        Layer("line", table, "year", "biomass_median", where=where, label="Median"),
    ]
    estimated = (
        [Layer("line", "past", "year", "biomass", label="Estimated")] if fit.series and fit.history else []
    )
    observed = [Layer("points", "past", "year", "catch", label="Observed")] if fit.series else []
    bmsy, msy = [Guide("y", fit.values["bmsy"], "Bmsy")], [Guide("y", fit.values["msy"], "MSY")]
    limit = [Guide("y", options.risk_limit, "Limit")] if options.optimise == "risk" else []
    figures = (
        (
            "biomass",
            f"Biomass as each year begins, by {noun}",
            label("Biomass"),
            by_level("biomass") + estimated,
            bmsy,
        ),
        ("yield", f"Mean yield by {noun}", label("Yield"), by_level("yield") + observed, msy),
        (
            "risk",
            f"Risk of being below Bmsy, by {noun}",
            "At the start of the year",
            by_level("p_below_bmsy"),
            limit,
        ),
        (
            "range",
            f"Biomass at {options.level_column} {shown if options.planned else number_text(shown)}",
            label("Biomass"),
            spread + estimated,
            bmsy,
        ),
    )
    return [
        Chart(name, title, "Year", y, layers, guides, from_zero=True)
        for name, title, y, layers, guides in figures
    ]
