"""From a series to an estimate."""

from __future__ import annotations

from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np

from fishkit import CatchSeries, Context, Estimate, GrowthModel
from fishkit_plugins.continuous_time.findings import caveats, naming
from fishkit_plugins.continuous_time.findings.forecast import StateForecast
from fishkit_plugins.continuous_time.findings.quantities import Quantities
from fishkit_plugins.continuous_time.findings.report import report
from fishkit_plugins.continuous_time.findings.residuals import one_step_ahead
from fishkit_plugins.continuous_time.findings.yearly import Yearly
from fishkit_plugins.continuous_time.model.grid import TimeGrid
from fishkit_plugins.continuous_time.model.solution import Solution, solve, solve_again
from fishkit_plugins.continuous_time.options import ContinuousTimeOptions

_PAIRS_OF_DRAWS, _PAIRS_IN_A_REFIT = 500, 100


@np.errstate(all="ignore")
def fit(
    series: CatchSeries, model: GrowthModel, options: ContinuousTimeOptions, context: Context
) -> Estimate:
    solution = solve(series, TimeGrid.of(series, options), model, options.parameters)
    if solution is None:
        return Estimate({}, faults=[caveats.NO_START])
    yearly, z = Yearly(Quantities(solution), series), _z(options)
    estimate, process_sd = _estimate(solution, yearly, z, _PAIRS_OF_DRAWS, context)
    converged = solution.optimum.converged
    osa_residuals = one_step_ahead(solution) if converged else np.full(len(solution.grid.seen), np.nan)
    return replace(
        estimate,
        residuals=yearly.residuals(osa_residuals) if converged else {},
        doubts=[*estimate.doubts, *caveats.rivals(yearly)],
        report=report(yearly, z, osa_residuals, process_sd),
    )


@np.errstate(all="ignore")
def refit(
    previous: Estimate,
    series: CatchSeries,
    model: GrowthModel,
    options: ContinuousTimeOptions,
    context: Context,
) -> Estimate:
    """From the last solution if that leads to a minimum, and without the report."""
    grid, last = TimeGrid.of(series, options), previous.forecast
    solution = None
    if isinstance(last, StateForecast):
        solution = solve_again(last.solution, grid, model, options.parameters, last.solution.added)
    if (solution := solution or solve(series, grid, model, options.parameters)) is None:
        return Estimate({}, faults=[caveats.NO_START])
    yearly = Yearly(Quantities(solution), series)
    return _estimate(solution, yearly, _z(options), _PAIRS_IN_A_REFIT, context)[0]


def _z(options: ContinuousTimeOptions) -> float:
    return NormalDist().inv_cdf((1 + options.level) / 2)


def _estimate(
    solution: Solution, yearly: Yearly, z: float, pairs: int, context: Context
) -> tuple[Estimate, Any]:
    """Also the sd of each year's process error."""
    named = naming.parameters(yearly.quantities, yearly.series)
    estimate = Estimate(
        {name: naming.shown(name, np.exp(normal.log)) for name, normal in named.items()}
        | naming.fixed(solution),
        history=yearly.history,
        fitted=yearly.fitted(),
        doubts=list(caveats.search_doubts(yearly)),
        converged=solution.optimum.converged,
        bounds=naming.bounds(solution),
    )
    if not solution.optimum.converged:
        return estimate, np.nan
    everything = named | naming.results(yearly.quantities, yearly.series, named)
    intervals = {name: tuple(naming.shown(name, normal.interval(z))) for name, normal in everything.items()}
    intervals |= {name: (value,) * 3 for name, value in naming.fixed(solution).items()}
    draws, process_sd = yearly.draws(named, pairs, context.rng)
    return replace(estimate, intervals=intervals, draws=draws, forecast=StateForecast(solution)), process_sd
