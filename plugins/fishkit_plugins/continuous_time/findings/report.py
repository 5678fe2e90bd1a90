"""The estimator's own values, tables and charts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Brief, Chart, Guide, Layer, Result, list_text
from fishkit_plugins.continuous_time.findings import caveats, naming
from fishkit_plugins.continuous_time.findings.quantities import POINTS, LogEstimate, Quantities
from fishkit_plugins.continuous_time.findings.residuals import p_values
from fishkit_plugins.continuous_time.findings.yearly import Yearly
from fishkit_plugins.continuous_time.laplace.layout import EFFORT, INDEX
from fishkit_plugins.continuous_time.model.solution import Solution

_LABELS = {
    "n": "Shape of the curve, n",
    "process_sd": "Process error, sd",
    "fishing_sd": "Yearly change in fishing, sd",
    "catch_sd": "Error in catch, sd",
    "effort_sd": "Error in effort, sd",
    "observation_sd": "Error in the index, sd",
    "fishing_variance": "Variance of the yearly change in fishing",
    "catch_variance": "Variance of the error in catch",
    "effort_variance": "Variance of the error in effort",
    "msy_deterministic": "MSY without process error",
    "bmsy_deterministic": "Bmsy without process error",
    "fmsy_deterministic": "Fmsy without process error",
    "robust_weight": "Share of errors that are ordinary",
    "robust_width": "Outliers' spread over the ordinary",
    "observations": "Each observation, with its one-step-ahead residual",
    "residual_tests": "Tests of the one-step-ahead residuals (p-values)",
    "decimal_year": "Time, in years",
    "box_pierce": "Box-Pierce",
    "states": "Biomass and fishing at each time",
    "starts": "Where each start of the search led",
}


def report(yearly: Yearly, z: float, osa_residuals: Any, process_sd: Any) -> Result:
    quantities, series = yearly.quantities, yearly.series
    solution = quantities.solution
    grid, errors = solution.grid, yearly.process_errors()
    tests = pd.DataFrame(
        [{"series": s.name, **p_values(osa_residuals[grid.source == i])} for i, s in enumerate(grid.sources)]
    )
    limits = {"lower": errors - z * process_sd, "upper": errors + z * process_sd}
    tables = {
        "process_errors": pd.DataFrame({"year": series.years, "estimate": errors, **limits})[
            np.diff(yearly.edges) > 0
        ],
        "states": _states(quantities, z),
        "observations": _observations(solution, osa_residuals),
        "residual_tests": tests,
        "priors": _priors(solution),
        "starts": _starts(yearly),
    }
    units = dict.fromkeys(("msy_deterministic", "bmsy_deterministic"), series.units.get("catch", ""))
    return Result(
        _values(yearly),
        tables,
        list(caveats.notes(yearly, tests)),
        list(_charts(yearly)),
        list(_summary(yearly)),
        Brief(labels=_LABELS, units=units),
    )


def _values(yearly: Yearly) -> dict[str, Any]:
    solution, named = yearly.quantities.solution, yearly.quantities.named
    values = {f"{name}_deterministic": np.exp(named[f"{name}_deterministic"].log) for name in POINTS}
    for name, normal in naming.parameters(yearly.quantities, yearly.series).items():
        if "_variance" in name:
            values[name.replace("_variance", "_sd", 1)] = np.exp(normal.log / 2)
    if "robust_odds" in named:
        odds = solution.value("robust_odds")
        values |= {"robust_weight": odds / (1 + odds), "robust_width": 1 + solution.value("robust_excess")}
    return values | {"nll": solution.optimum.point.value, "time_step": 1 / solution.grid.per_year}


def _states(quantities: Quantities, z: float) -> pd.DataFrame:
    """At the start of each year, or of each quarter if there are seasons."""
    grid, named = quantities.solution.grid, quantities.named
    parts = 4 if grid.seasonal and grid.per_year % 4 == 0 else 1
    points = np.flatnonzero((grid.start + np.arange(len(grid))) % (grid.per_year // parts) == 0)
    biomass, f = quantities.biomass(points), quantities.fishing_at(points)
    normals: dict[str, LogEstimate] = {
        "biomass": biomass,
        "f": f,
        "b_bmsy": biomass.over(named["bmsy"]),
        "f_fmsy": f.over(named["fmsy"]),
    }
    columns = {"decimal_year": grid.times[points]}
    for name, normal in normals.items():
        estimate, *limits = normal.interval(z if quantities.solution.optimum.converged else np.nan)
        columns |= {name: estimate, f"{name}_lower": limits[0], f"{name}_upper": limits[1]}
    return pd.DataFrame(columns)


def _observations(solution: Solution, osa_residuals: Any) -> pd.DataFrame:
    grid = solution.grid
    return pd.DataFrame(
        {
            "series": np.array([source.name for source in grid.sources])[grid.source],
            "decimal_year": grid.time,
            "observed": grid.values,
            "fitted": grid.values * np.exp(solution.objective.mode.seen["error"]),
            "residual": osa_residuals,
        }
    )


def _priors(solution: Solution) -> pd.DataFrame:
    parameters = solution.parameters
    priors_used = {
        stated.name + stated.quantity: stated for stated in (*parameters.priors_used, parameters.start)
    }
    rows = [
        (b.name, b.prior.text(), "added" if b.name in solution.added else "given" if b.given else "default")
        for b in priors_used.values()
        if b.informs or not b.prior.free
    ]
    return pd.DataFrame(rows, columns=["name", "prior", "source"]).drop_duplicates()


def _starts(yearly: Yearly) -> pd.DataFrame:
    rows = [
        {"start": number, "converged": bool(end and end.converged)}
        | ({"nll": end.point.value, **yearly.headline(end)} if end and end.converged else {})
        for number, end in enumerate(yearly.quantities.solution.ends, 1)
    ]
    return pd.DataFrame(rows, columns=["start", "converged", "nll", "msy", "b_bmsy"])


def _charts(yearly: Yearly) -> Iterator[Chart]:
    solution = yearly.quantities.solution
    if solution.optimum.converged:
        layer = Layer("points", "observations", "decimal_year", "residual", by="series")
        yield Chart(
            "residuals", "One-step-ahead residuals", "Year", "Standard deviations", [layer], [Guide("y", 0)]
        )
    if solution.grid.seasonal:
        rows = {"series": "catch"}
        layers = [
            Layer("points", "observations", "decimal_year", "observed", where=rows, label="Observed"),
            Layer("line", "observations", "decimal_year", "fitted", where=rows, label="Fitted"),
        ]
        label = yearly.series.label("Catch")
        yield Chart("seasons", "Catch through the seasons", "Year", label, layers, from_zero=True)


def _summary(yearly: Yearly) -> Iterator[str]:
    quantities, grid = yearly.quantities, yearly.quantities.solution.grid
    others = grid.sources[1:]
    if yearly.edges[-1] < (last := len(grid) - 1):
        status = np.exp(quantities.biomass(last).over(quantities.named["bmsy"]).log)
        yield (
            f"The status is that at the end of {yearly.series.years[-1]}, the last year of catches, and uses the later "
            f"index. If fishing is unchanged, B/Bmsy is {status:.2f} at the end of {grid.times[-1] - 1:.0f}."
        )
    if any(source.kind == EFFORT and source.index for source in others):
        yield "Effort is fitted in place of catch per unit effort, so the catch counts only once."
    elif any(source.kind == EFFORT for source in others):
        yield "Effort is fitted too, as a measure of F. If its power has changed, set effort_creep or leave it out."
    untimed = [
        s.name
        for s in others
        if s.kind == INDEX and s.index and (s.index.timing, s.index.detail) == (None, None)
    ]
    if untimed:
        yield (
            f"As in SPiCT, {list_text(untimed)} {'are' if untimed[1:] else 'is'} taken as measured at the start "
            "of the year. For a yearly catch rate, set timing = 0.5 in the data step."
        )
