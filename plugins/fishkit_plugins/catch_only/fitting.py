"""From survivors to an estimate."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from fishkit import CatchSeries, Context, Draws, Estimate, GrowthModel, History, Result, StepError
from fishkit_plugins.catch_only.beliefs import GONE, Beliefs
from fishkit_plugins.catch_only.findings.assumptions import Method, assumption_table
from fishkit_plugins.catch_only.findings.cautions import assumed_status, cautions, no_survivors
from fishkit_plugins.catch_only.findings.report import report, window_report
from fishkit_plugins.catch_only.methods import cmsy
from fishkit_plugins.catch_only.methods.paths import GROWTH_SD, REDUCED_BELOW
from fishkit_plugins.catch_only.methods.survivors import Finding
from fishkit_plugins.catch_only.methods.weighting import ENOUGH, weighted
from fishkit_plugins.catch_only.options import BeliefOptions, CatchOnlyOptions, CmsyOptions

_TRIES_FOR_ANOTHER = 300_000
# At this size, the paths take up to 2 GB.
_MOST_DRAW_YEARS = 15_000_000


def fit_catch_only(
    series: CatchSeries, model: GrowthModel, options: CatchOnlyOptions, context: Context
) -> Estimate:
    _require_room("draws", options.draws, series)
    beliefs, rng = Beliefs.of(series, model, options), context.rng
    finding = weighted(beliefs, 2 * options.draws, options.draws, options.max_tries, rng)
    wanted, most = min(options.draws, ENOUGH), min(options.max_tries, _TRIES_FOR_ANOTHER)
    return _estimate(beliefs, finding, options, lambda other: weighted(other, wanted, wanted, most, rng), rng)


def fit_cmsy(series: CatchSeries, model: GrowthModel, options: CmsyOptions, context: Context) -> Estimate:
    def method(beliefs: Beliefs) -> Finding:
        return cmsy.published(beliefs, options.pairs, options.level, context.rng)

    _require_room("pairs", options.pairs, series)
    beliefs = Beliefs.of(series, model, options)
    finding = method(beliefs)
    cmsy.require_within_limits(beliefs, finding)
    estimate = _estimate(beliefs, finding, options, method, context.rng)
    if estimate.faults:
        return estimate
    return replace(estimate, report=window_report(estimate.report, beliefs, finding, method))


def _require_room(key: str, count: int, series: CatchSeries) -> None:
    if count * len(series) > _MOST_DRAW_YEARS:
        raise StepError(f"{key} × years may be at most {_MOST_DRAW_YEARS:,}. Lower `{key}`.")


def _estimate(
    beliefs: Beliefs, finding: Finding, options: BeliefOptions, method: Method, rng: np.random.Generator
) -> Estimate:
    assumptions = assumption_table(beliefs, finding, method, options.level)
    if not len(finding.sample):
        tables = {"assumptions": assumptions}
        return Estimate(
            {},
            faults=[no_survivors(beliefs, finding, assumptions)],
            report=Result(
                {"tried": finding.tried, "survivors": finding.counts.sum()}, tables, finding.warnings
            ),
        )
    # A draw that cannot supply the last catch, which no window tests, ends with almost nothing.
    shares = np.maximum(finding.sample.paths, GONE)
    draws = _draws(beliefs, finding, shares)
    parameters = {name: float(np.median(sample)) for name, sample in draws.parameters.items()}
    if finding.picked:
        r, size = finding.picked["r"][0], finding.picked["K"][0]
        parameters |= {"r": r, "K": size, "unfished": size, "B0": parameters["B0_K"] * size}
    warnings = [*finding.warnings, *cautions(beliefs, finding)]
    return Estimate(
        parameters,
        history=_history(beliefs, finding, draws, shares, parameters["unfished"]),
        draws=draws,
        doubts=[assumed_status(beliefs)],
        report=report(beliefs, finding, assumptions, warnings, options.level, rng),
        intervals=_intervals(finding),
    )


def _draws(beliefs: Beliefs, finding: Finding, shares: np.ndarray) -> Draws:
    drawn = finding.sample.drawn
    points = beliefs.model.reference_points(drawn)
    biomass = shares * points.unfished[:, None]
    return Draws(
        "assumptions",
        {**drawn, "B0": biomass[:, 0], "unfished": points.unfished, "final_b_k": shares[:, -2]},
        biomass,
        beliefs.series.catch / biomass[:, :-1],
        # The error is in production, which near Bmsy is Fmsy of the biomass.
        process_sd=GROWTH_SD * points.fmsy,
        posterior=not finding.picked,
        reduced_growth_below=REDUCED_BELOW,
    )


def _history(
    beliefs: Beliefs, finding: Finding, draws: Draws, shares: np.ndarray, unfished: float
) -> History:
    """Medians are taken of the ratios, so that the path ends at the status that is reported."""
    catch, biomass = beliefs.series.catch, np.median(shares, axis=0) * unfished
    if finding.picked:
        return History(biomass, catch / biomass[:-1], biomass[:-1])
    fmsy = beliefs.model.reference_points(draws.parameters).fmsy
    f = np.median(draws.f / fmsy[:, None], axis=0) * np.median(fmsy)
    return History(biomass, f, np.divide(catch, f, out=biomass[:-1].copy(), where=f > 0))


def _intervals(finding: Finding) -> dict[str, Any]:
    """CMSY's own, with those that follow from them in Schaefer's model."""
    if not (picked := finding.picked):
        return {}
    halves = {half: tuple(np.divide(picked[name], 2)) for half, name in (("fmsy", "r"), ("bmsy", "K"))}
    return {**picked, **halves, "unfished": picked["K"]}
