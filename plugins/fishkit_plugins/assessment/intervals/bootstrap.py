"""Percentile intervals from the residual bootstrap (Efron & Tibshirani 1993), for any estimator."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from fishkit import (
    CatchSeries,
    Caveat,
    Context,
    Draws,
    Estimate,
    Estimator,
    Fit,
    FitOptions,
    StepError,
    number_text,
)
from fishkit_plugins.assessment.fits import as_draws, fit_from, floors, refit
from fishkit_plugins.assessment.intervals.resampling import resampled_observations, resampled_series
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty, from_draws, percentiles
from fishkit_plugins.assessment.observations import fitted_values

_TASK_ROWS = 250
# In numbers of eight bytes. The draws are copied about three times on their way into a result.
_BATCH_NUMBERS = 4_000_000
_MOST_KEPT = 70_000_000
_FIT_OVERHEAD = 500
_MOST_FAILURES = 0.2
_NOTABLE_BIAS = 1.1
_ADVISED_REFITS = 200
_PROGRESS = "Fitting again to resampled data"


def bootstrap_uncertainty(fit: Fit, correlation: float, context: Context) -> Uncertainty:
    asked = fit.options.bootstrap
    found, succeeded = _by_reoptimising(fit, correlation, context) or _by_refitting(fit, correlation, context)
    notes, doubts, failed = list(found.notes), [], asked - succeeded
    if failed:
        message = (
            f"{failed} of {asked} bootstrap refits failed or were invalid, and the intervals leave them out."
        )
        if failed > _MOST_FAILURES * asked:
            doubts.append(
                Caveat("bootstrap-failures", message, "So many make the fit unstable: try another estimator.")
            )
        else:
            notes.append(Caveat("bootstrap-failures", message))
    if asked < _ADVISED_REFITS:
        notes.append(
            Caveat("few-refits", f"{asked} refits give rough, narrow intervals.", "Try bootstrap = 1000.")
        )
    return replace(
        found, values={"bootstrap_refits": asked, "bootstrap_failed": failed}, notes=notes, doubts=doubts
    )


def require_room(options: FitOptions, series: CatchSeries) -> None:
    """Every refit's path and parameters are kept, as the fit's draws."""
    most = _MOST_KEPT // (2 * len(series) + len(series.indices) + 20)
    if options.bootstrap > most:
        raise StepError(
            f"{options.bootstrap:,} refits of {len(series):,} years would not fit in memory.",
            code="too-large",
            remedy=f"Lower `bootstrap` to {most:,} or less; 1,000 is usually enough.",
        )


def _batches(count: int, numbers_each: int) -> list[int]:
    size = max(1, _BATCH_NUMBERS // numbers_each)
    return [min(size, count - start) for start in range(0, count, size)]


def _joined(parts: list[Draws]) -> Draws:
    parameters = {
        name: np.concatenate([part.parameters[name] for part in parts]) for name in parts[0].parameters
    }
    return Draws(
        "bootstrap", parameters, np.vstack([p.biomass for p in parts]), np.vstack([p.f for p in parts])
    )


def _by_reoptimising(fit: Fit, correlation: float, context: Context) -> tuple[Uncertainty, int] | None:
    """All in arrays, if the estimator has the accelerator."""
    problem, estimator = fit.estimate.problem, context.registry.get(Estimator, fit.options.estimator)
    if problem is None or estimator.reoptimise(problem, fit.estimate.point, problem.observed[None]) is None:  # type: ignore[arg-type]
        return None
    parts = []
    for count in _batches(fit.options.bootstrap, len(problem.observed) + 3 * len(problem.series)):
        observed = resampled_observations(fit, count, context.rng, correlation)
        tasks = [observed[start : start + _TASK_ROWS] for start in range(0, count, _TASK_ROWS)]
        points = np.vstack(context.map(partial(_reoptimise, fit.estimate), tasks, "Bootstrap", _PROGRESS))
        if (good := ~np.isnan(points).any(axis=1)).any():
            parts.append(problem.draws(points[good], "bootstrap", observed[good]))
    if (succeeded := sum(map(len, parts))) < 2:
        return Uncertainty(), succeeded
    draws = _joined(parts)
    parts.clear()
    return from_draws(fit, draws), succeeded


def _reoptimise(estimate: Estimate, context: Context, observed: Any) -> Any:
    assert estimate.problem is not None and estimate.point is not None
    estimator = context.registry.get(Estimator, estimate.problem.options.estimator)
    return estimator.reoptimise(estimate.problem, estimate.point, observed)


def _by_refitting(fit: Fit, correlation: float, context: Context) -> tuple[Uncertainty, int]:
    assert fit.series is not None
    own_paths = fit.history is not None and bool(fitted_values(fit))
    rows: list[list[float]] = []
    parts, names = [], list(fit.values)
    for batch, count in enumerate(_batches(fit.options.bootstrap, _FIT_OVERHEAD + 3 * len(fit.series))):
        own = context.branch(f"batch {batch}") if batch else context
        made = own.map(partial(_refit_once, fit, correlation), range(count), "Bootstrap", _PROGRESS)
        refits = [each for each in made if each is not None]
        rows += [[each.values.get(name, np.nan) for name in names] for each in refits]
        if refits and own_paths:
            parts.append(as_draws(refits, "bootstrap"))
    if len(rows) < 2:
        return Uncertainty(), len(rows)
    if own_paths:
        return from_draws(fit, _joined(parts)), len(rows)
    samples = dict(zip(names, np.transpose(rows), strict=True))
    if fit.history is None:
        return Uncertainty("bootstrap", percentiles(samples, fit.options.level)), len(rows)
    return _centred(fit, samples), len(rows)


def _refit_once(fit: Fit, correlation: float, context: Context, _: int) -> Fit | None:
    with np.errstate(all="ignore"):
        again = refit(fit.options, resampled_series(fit, context.rng, correlation), context)
    # Thousands of these are kept, so drop their tables.
    return again and replace(again, series=None, estimate=Estimate(again.parameters), draws=None)


def _centred(fit: Fit, refits: dict[str, Any]) -> Uncertainty:
    """Each refit saw a stock with another past, so put its parameters back on the real one.

    Refits repeat the estimator's bias, which percentiles would add a second time; centring removes that.
    """
    assert fit.series is not None and fit.history is not None
    samples = {name: refits[name] for name in fit.parameters}
    for name, values in samples.items():
        floor = floors(fit.model).get(name, 0)
        samples[name] = floor + (values - floor) * (fit.parameters[name] - floor) / np.median(values - floor)
    cpue = fit.history.exposed * fit.parameters["q"]
    real = replace(fit.series, effort=None, indices=[replace(fit.series.index(), values=cpue, se=None)])
    rows, parts = zip(*samples.values(), strict=True), []
    for count in _batches(len(refits["msy"]), _FIT_OVERHEAD + 3 * len(real)):
        estimates = (Estimate(dict(zip(samples, row, strict=True))) for row in islice(rows, count))
        centred = [fit_from(estimate, real, fit.model, fit.options) for estimate in estimates]
        if centred := [each for each in centred if each.history]:
            parts.append(as_draws(centred, "bootstrap"))
    found = from_draws(fit, _joined(parts)) if parts else Uncertainty()
    bias = float(np.median(refits["msy"]) / fit.values["msy"])
    if max(bias, 1 / bias) <= _NOTABLE_BIAS:
        return found
    message = (
        f"On data simulated from this fit, the estimator's MSY is typically {number_text(bias, 2)} times the truth. "
        "The intervals show its scatter, not that bias."
    )
    return replace(found, notes=[Caveat("estimator-bias", message)])
