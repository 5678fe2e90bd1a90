"""New data sets that are like a fit's own, made by resampling its residuals."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from fishkit import CatchSeries, Fit, StepError
from fishkit_plugins.assessment.observations import (
    expectation,
    fitted_values,
    observed_values,
    parameter_count,
    surprises,
)


def resampled_observations(fit: Fit, count: int, rng: np.random.Generator, correlation: float = 0.0) -> Any:
    """Rows like `problem.observed`. Each error has this `correlation` with the one before."""
    problem = fit.estimate.problem
    assert problem is not None
    _, residuals, weights = problem.misfit(fit.estimate.point)
    residuals, sd = residuals[:-1], weights[:-1] ** -0.5
    share, scores = problem.estimated / len(residuals), np.split(residuals / sd, problem.edges[1:-1])
    noise = np.hstack([_noise(own, share, count, rng, correlation) for own in scores])
    return problem.observed - residuals + sd * noise


def resampled_series(fit: Fit, rng: np.random.Generator, correlation: float) -> CatchSeries:
    series, fitted = fit.series, fitted_values(fit)
    assert series is not None
    if not fitted:
        return _with_process_noise(fit, series, rng, correlation)
    additive = fit.estimate.problem is not None and not fit.estimate.problem.logarithmic
    observed = {name: observed_values(series, name) for name in fitted}
    usable = {name: (observed[name] > 0) & (fitted[name] > 0) for name in fitted}
    share = parameter_count(fit) / sum(rows.sum() for rows in usable.values())
    made = {}
    for name, rows in usable.items():
        made[name], seen, expected = observed[name].copy(), observed[name][rows], fitted[name][rows]
        noise = _noise(seen - expected if additive else np.log(seen / expected), share, 1, rng, correlation)[
            0
        ]
        made[name][rows] = np.maximum(expected + noise, 0) if additive else expected * np.exp(noise)
    if "catch" in made:
        return replace(series, catch=made["catch"], effort=series.fishing_effort(), indices=())
    indices = [replace(index, values=made.get(index.name, index.values)) for index in series.indices]
    resampled = replace(series, indices=indices)
    if series.effort is None:
        return resampled
    # Effort follows the new index, so that the two keep their relation.
    return replace(
        resampled,
        effort=series.effort * np.nan_to_num(series.index().values / resampled.index().values, nan=1),
    )


def _with_process_noise(
    fit: Fit, series: CatchSeries, rng: np.random.Generator, correlation: float
) -> CatchSeries:
    """For a fit that reads biomass off CPUE: the stock is run again, with its yearly surprises shuffled."""
    if fit.history is None:
        raise StepError(
            "This estimator gives no fitted values to resample.",
            code="bad-value",
            remedy="Remove `bootstrap`.",
        )
    seen, expected = fit.history.exposed, expectation(fit, fit.history)
    past = surprises(seen, expected)
    years = np.flatnonzero((seen[:-1] > 0) & (seen[1:] > 0)).tolist()
    noise = _noise(past[~np.isnan(past)], parameter_count(fit) / len(years), len(years), rng)[:, 0]
    noise = _persisting(noise, correlation)
    biomass = seen.copy()
    for year, surprise in zip(years, noise, strict=True):
        biomass[year + 1] = expected(year, biomass[year]) * np.exp(surprise)
    change = np.nan_to_num(biomass / seen, nan=1)
    indices = [replace(index, values=index.values * change) for index in series.indices]
    return replace(series, catch=series.catch * change, indices=indices)


def _noise(
    residuals: Any, spent: float, count: int, rng: np.random.Generator, correlation: float = 0.0
) -> Any:
    """Shape (count, residuals). Residuals understate the errors by the share of data `spent` on parameters."""
    if not len(residuals):
        return np.empty((count, 0))
    noise = rng.choice(residuals - residuals.mean(), (count, len(residuals))) / np.sqrt(1 - min(spent, 0.9))
    return _persisting(noise, correlation)


def _persisting(noise: Any, correlation: float) -> Any:
    """Independent errors along the last axis, made to follow one another with the same variance."""
    for i in range(1, noise.shape[-1] if correlation else 0):
        noise[..., i] = correlation * noise[..., i - 1] + np.sqrt(1 - correlation**2) * noise[..., i]
    return noise
