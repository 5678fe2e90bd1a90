"""Autocorrelated residuals, which make a fit surer than it should be."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fishkit import Fit
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty
from fishkit_plugins.assessment.observations import (
    expectation,
    is_regression,
    parameter_count,
    residual_values,
    scatter,
    surprises,
)

# One-sided. It takes less evidence (5%) to widen an interval than to doubt a fit (1%).
_TO_WIDEN, _TO_DOUBT = 1.645, 2.326
_FEWEST_PAIRS = 5
_MOST_CORRELATION = 0.9
_NEGLIGIBLE_SCATTER = 0.05


def correlation_to_allow_for(fit: Fit) -> float:
    """That of each residual with the last, or 0 if chance explains it."""
    return correlation(_residuals(fit), parameter_count(fit))


def plainly_correlated(fit: Fit) -> bool:
    residuals = _residuals(fit)
    return correlation(residuals, len(residuals), _TO_DOUBT) > 0 and not scatter(fit) < _NEGLIGIBLE_SCATTER


def inflation(correlation: float) -> float:
    """The variance inflation of an AR(1) series, (1 + ρ)/(1 − ρ): how many such years are worth one."""
    return (1 + correlation) / (1 - correlation)


def _residuals(fit: Fit) -> list[Any]:
    if (problem := fit.estimate.problem) is not None:
        # Years with large standard errors must not drown the others.
        _, residuals, weights = problem.misfit(fit.estimate.point)
        return np.split((residuals * np.sqrt(weights))[:-1], problem.edges[1:-1])
    if fit.history is not None and is_regression(fit):
        # A regression's own residuals can share years, and then follow one another by construction.
        return [surprises(fit.history.exposed, expectation(fit, fit.history))]
    return list(residual_values(fit).values())


def has_process_error(fit: Fit) -> bool:
    draws = fit.estimate.draws
    return draws is not None and draws.process_sd is not None


def correlation(residuals: list[Any], parameters: int, least_z: float = _TO_WIDEN) -> float:
    """Pooled over the series. Fitting a smooth path lowers it by about the share of parameters, so add that."""
    known = [values[np.isfinite(values)] for values in residuals]
    scores = [
        (values - values.mean()) / values.std() for values in known if len(values) > 2 and values.std() > 0
    ]
    count = sum(map(len, scores))
    if count - len(scores) < _FEWEST_PAIRS:
        return 0.0
    found = (sum(values[1:] @ values[:-1] for values in scores) + min(parameters, count / 4)) / count
    return min(float(found), _MOST_CORRELATION) if found * math.sqrt(count) > least_z else 0.0


def with_drift(found: Uncertainty, fit: Fit, rng: np.random.Generator) -> Uncertainty:
    """Residuals that last are the stock's own departures from the fitted path, so its status is that unsure too."""
    from scipy.special import ndtri

    sd = scatter(fit)
    if not sd > 0 or fit.history is None:
        return found
    reach = ndtri((1 + fit.options.level) / 2) * sd

    def widened(centre: Any, lower: Any, upper: Any) -> Any:
        sides = [np.hypot(np.log(limit / centre), reach) for limit in (lower, upper)]
        return np.where(centre > 0, [centre * np.exp(-sides[0]), centre * np.exp(sides[1])], [lower, upper])

    limits = dict(found.limits)
    for name in {"b_bmsy", "f_fmsy"} & set(limits):
        limits[name] = tuple(widened(np.float64(fit.values[name]), *limits[name]))
    biomass = None if found.biomass is None else widened(fit.history.biomass, *found.biomass)
    if (draws := found.draws) is not None:
        # The catch is known, so more fish means less F.
        drift = np.exp(sd * rng.standard_normal((len(draws), 1)))
        draws = replace(draws, biomass=draws.biomass * drift, f=draws.f / drift)
    return replace(found, limits=limits, biomass=biomass, draws=draws)
