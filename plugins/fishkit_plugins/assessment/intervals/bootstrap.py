"""Intervals from refitting resampled data, for any estimator."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fishkit import Caveat, Context, Estimate, Estimator, Fit, number_text
from fishkit_plugins.assessment.fits import as_draws, fit_from, floors, refit
from fishkit_plugins.assessment.intervals.resampling import resampled_observations, resampled_series
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty, from_draws, percentiles
from fishkit_plugins.assessment.observations import fitted_values

_FAST_BATCH = 250
_MOST_FAILURES = 0.2
_NOTABLE_BIAS = 1.1
_ADVISED_REFITS = 200


def bootstrap_uncertainty(fit: Fit, context: Context) -> Uncertainty:
    asked = fit.options.bootstrap
    found, succeeded = _by_reoptimising(fit, context) or _by_refitting(fit, context)
    notes, doubts, failed = list(found.notes), [], asked - succeeded
    if failed:
        message = (
            f"{failed} of {asked} bootstrap refits failed or were invalid, and the intervals leave them out."
        )
        if failed > _MOST_FAILURES * asked:
            doubts.append(
                Caveat(
                    "bootstrap-failures", f"{message} So many make the fit unstable: try another estimator."
                )
            )
        else:
            notes.append(Caveat("bootstrap-failures", message))
    if asked < _ADVISED_REFITS:
        notes.append(
            Caveat("few-refits", f"{asked} refits give rough, narrow intervals. Try bootstrap = 1000.")
        )
    return replace(
        found, values={"bootstrap_refits": asked, "bootstrap_failed": failed}, notes=notes, doubts=doubts
    )


def _by_reoptimising(fit: Fit, context: Context) -> tuple[Uncertainty, int] | None:
    """All in arrays, if the estimator has the accelerator."""
    problem, estimator = fit.estimate.problem, context.registry.get(Estimator, fit.options.estimator)
    if problem is None or estimator.reoptimise(problem, fit.estimate.point, problem.observed[None]) is None:  # type: ignore[arg-type]
        return None
    observed = resampled_observations(fit, fit.options.bootstrap, context.rng)
    batches = [observed[start : start + _FAST_BATCH] for start in range(0, len(observed), _FAST_BATCH)]
    points = np.vstack(context.map(partial(_reoptimise, fit.estimate), batches, "Bootstrap"))
    good = ~np.isnan(points).any(axis=1)
    if good.sum() < 2:
        return Uncertainty(), int(good.sum())
    return from_draws(fit, problem.draws(points[good], "bootstrap", observed[good])), int(good.sum())


def _reoptimise(estimate: Estimate, context: Context, observed: Any) -> Any:
    assert estimate.problem is not None and estimate.point is not None
    estimator = context.registry.get(Estimator, estimate.problem.options.estimator)
    return estimator.reoptimise(estimate.problem, estimate.point, observed)


def _by_refitting(fit: Fit, context: Context) -> tuple[Uncertainty, int]:
    made = context.map(partial(_refit_once, fit), range(fit.options.bootstrap), "Bootstrap")
    refits = [each for each in made if each is not None]
    if len(refits) < 2:
        return Uncertainty(), len(refits)
    if fit.history is None:
        samples = {name: np.array([each.values[name] for each in refits]) for name in fit.values}
        return Uncertainty("bootstrap", percentiles(samples, fit.options.level)), len(refits)
    if fitted_values(fit):
        return from_draws(fit, as_draws(refits, "bootstrap")), len(refits)
    return _centred(fit, refits), len(refits)


def _refit_once(fit: Fit, context: Context, _: int) -> Fit | None:
    with np.errstate(all="ignore"):
        again = refit(fit.options, resampled_series(fit, context.rng), context)
    # Thousands of these are kept, so drop their tables.
    return again and replace(again, series=None, estimate=Estimate(again.parameters))


def _centred(fit: Fit, refits: list[Fit]) -> Uncertainty:
    """Each refit saw a stock with another past, so put its parameters back on the real one.

    Refits repeat the estimator's bias, which percentiles would add a second time; centring removes that.
    """
    assert fit.series is not None and fit.history is not None
    samples = {name: np.array([each.parameters[name] for each in refits]) for name in fit.parameters}
    for name, values in samples.items():
        floor = floors(fit.model).get(name, 0)
        samples[name] = floor + (values - floor) * (fit.parameters[name] - floor) / np.median(values - floor)
    cpue = fit.history.exposed * fit.parameters["q"]
    real = replace(fit.series, effort=None, indices=[replace(fit.series.index(), values=cpue, se=None)])
    rows = [dict(zip(samples, row, strict=True)) for row in zip(*samples.values(), strict=True)]
    centred = [fit_from(Estimate(row), real, fit.model, fit.options) for row in rows]
    found = from_draws(fit, as_draws([each for each in centred if each.history], "bootstrap"))
    bias = float(np.median([each.values["msy"] for each in refits]) / fit.values["msy"])
    if max(bias, 1 / bias) <= _NOTABLE_BIAS:
        return found
    message = (
        f"On data simulated from this fit, the estimator's MSY is typically {number_text(bias, 2)} times the truth. "
        "The intervals show its scatter, not that bias."
    )
    return replace(found, notes=[Caveat("estimator-bias", message)])
