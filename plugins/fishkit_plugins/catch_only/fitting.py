"""From survivors to an estimate."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from fishkit import CatchSeries, Context, Draws, Estimate, GrowthModel, History, Result, StepError
from fishkit_plugins.catch_only.assumptions import COLLAPSED, Assumptions
from fishkit_plugins.catch_only.findings.cautions import assumed_status, cautions, no_survivors
from fishkit_plugins.catch_only.findings.report import report, window_report
from fishkit_plugins.catch_only.findings.sensitivity import Method, sensitivity_table
from fishkit_plugins.catch_only.methods import cmsy
from fishkit_plugins.catch_only.methods.paths import GROWTH_SD, REDUCED_BELOW
from fishkit_plugins.catch_only.methods.survivors import Simulation
from fishkit_plugins.catch_only.methods.weighting import ENOUGH, weighted
from fishkit_plugins.catch_only.options import AssumptionOptions, CatchOnlyOptions, CmsyOptions

_TRIES_FOR_ANOTHER = 300_000
# At this size, the paths take up to 2 GB.
_MOST_DRAW_YEARS = 15_000_000


def fit_catch_only(
    series: CatchSeries, model: GrowthModel, options: CatchOnlyOptions, context: Context
) -> Estimate:
    _require_room("draws", options.draws, series)
    assumptions, rng = Assumptions.of(series, model, options), context.rng
    simulation = weighted(assumptions, 2 * options.draws, options.draws, options.max_tries, rng)
    wanted, most = min(options.draws, ENOUGH), min(options.max_tries, _TRIES_FOR_ANOTHER)
    return _estimate(
        assumptions, simulation, options, lambda other: weighted(other, wanted, wanted, most, rng), rng
    )


def refit_catch_only(
    series: CatchSeries, model: GrowthModel, options: CatchOnlyOptions, context: Context
) -> Estimate:
    """With fewer draws, and without the report or its fits under other assumptions."""
    assumptions, draws = Assumptions.of(series, model, options), min(options.draws, ENOUGH)
    simulation = weighted(assumptions, draws, draws, options.max_tries, context.rng)
    if not len(simulation.sample):
        return fit_catch_only(series, model, options, context)
    return _bare_estimate(assumptions, simulation)


def fit_cmsy(series: CatchSeries, model: GrowthModel, options: CmsyOptions, context: Context) -> Estimate:
    def method(assumptions: Assumptions) -> Simulation:
        return cmsy.published(assumptions, options.pairs, options.level, context.rng)

    _require_room("pairs", options.pairs, series)
    assumptions = Assumptions.of(series, model, options)
    simulation = method(assumptions)
    cmsy.require_within_limits(assumptions, simulation)
    estimate = _estimate(assumptions, simulation, options, method, context.rng)
    if estimate.faults:
        return estimate
    return replace(estimate, report=window_report(estimate.report, assumptions, simulation, method))


def _require_room(key: str, count: int, series: CatchSeries) -> None:
    if count * len(series) > _MOST_DRAW_YEARS:
        raise StepError(
            f"{key} × years may be at most {_MOST_DRAW_YEARS:,}.", code="too-large", remedy=f"Lower `{key}`."
        )


def _estimate(
    assumptions: Assumptions,
    simulation: Simulation,
    options: AssumptionOptions,
    method: Method,
    rng: np.random.Generator,
) -> Estimate:
    sensitivity = sensitivity_table(assumptions, simulation, method, options.level)
    if not len(simulation.sample):
        tables = {"assumptions": sensitivity}
        return Estimate(
            {},
            faults=[no_survivors(assumptions, simulation, sensitivity)],
            report=Result(
                {"tried": simulation.tried, "survivors": simulation.counts.sum()}, tables, simulation.warnings
            ),
        )
    warnings = [*simulation.warnings, *cautions(assumptions, simulation)]
    own = report(assumptions, simulation, sensitivity, warnings, options.level, rng)
    return replace(_bare_estimate(assumptions, simulation), report=own)


def _bare_estimate(assumptions: Assumptions, simulation: Simulation) -> Estimate:
    # A draw that cannot supply the last catch, which no window tests, ends with almost nothing.
    shares = np.maximum(simulation.sample.paths, COLLAPSED)
    draws = _draws(assumptions, simulation, shares)
    parameters = {name: float(np.median(sample)) for name, sample in draws.parameters.items()}
    if simulation.picked:
        r, size = simulation.picked["r"][0], simulation.picked["K"][0]
        parameters |= {"r": r, "K": size, "unfished": size, "B0": parameters["B0_K"] * size}
    return Estimate(
        parameters,
        history=_history(assumptions, simulation, draws, shares, parameters["unfished"]),
        draws=draws,
        doubts=[assumed_status(assumptions)],
        intervals=_intervals(simulation),
    )


def _draws(assumptions: Assumptions, simulation: Simulation, shares: np.ndarray) -> Draws:
    drawn = simulation.sample.drawn
    points = assumptions.model.reference_points(drawn)
    biomass = shares * points.unfished[:, None]
    return Draws(
        "assumptions",
        {**drawn, "B0": biomass[:, 0], "unfished": points.unfished, "final_b_k": shares[:, -2]},
        biomass,
        assumptions.series.catch / biomass[:, :-1],
        # The error is in production, which near Bmsy is Fmsy of the biomass.
        process_sd=GROWTH_SD * points.fmsy,
        posterior=not simulation.picked,
        reduced_growth_below=REDUCED_BELOW,
    )


def _history(
    assumptions: Assumptions, simulation: Simulation, draws: Draws, shares: np.ndarray, unfished: float
) -> History:
    """Medians are taken of the ratios, so that the path ends at the status that is reported."""
    catch, biomass = assumptions.series.catch, np.median(shares, axis=0) * unfished
    if simulation.picked:
        return History(biomass, catch / biomass[:-1], biomass[:-1])
    fmsy = assumptions.model.reference_points(draws.parameters).fmsy
    f = np.median(draws.f / fmsy[:, None], axis=0) * np.median(fmsy)
    return History(biomass, f, np.divide(catch, f, out=biomass[:-1].copy(), where=f > 0))


def _intervals(simulation: Simulation) -> dict[str, Any]:
    """CMSY's own, with those that follow from them in Schaefer's model."""
    if not (picked := simulation.picked):
        return {}
    halves = {half: tuple(np.divide(picked[name], 2)) for half, name in (("fmsy", "r"), ("bmsy", "K"))}
    return {**picked, **halves, "unfished": picked["K"]}
