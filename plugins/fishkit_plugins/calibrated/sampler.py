"""Sequential Monte Carlo: a cloud of points moves from the prior to the posterior as the data gain weight."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from fishkit_plugins.calibrated.priors import Belief

_KEPT_SHARE = 0.4
# After each resampling, moves go on until no parameter is more correlated than this with where it began.
_MEMORY, _MEMORY_AT_LAST, _MOST_MOVES = 0.65, 0.4, 60
_STUCK = 0.9
_MOST_STAGES = 200


def sample(
    log_likelihood: Callable[[Any], Any], belief: Belief, count: int, rng: np.random.Generator
) -> tuple[Any, bool]:
    """Points of shape (count, parameters), and whether they reached the posterior and spread over it."""
    points = belief.draw(count, rng)
    fits, power = log_likelihood(points), 0.0
    for _ in range(_MOST_STAGES):
        gain = _next_gain(fits, 1 - power)
        finished, power = gain == 1 - power, power + gain
        weights = np.cumsum(np.exp(gain * (fits - fits.max())))
        kept = np.searchsorted(weights, (rng.random() + np.arange(count)) / count * weights[-1])
        points, fits = points[kept], fits[kept]
        priors, began = belief.log_density(points), _standard(points)
        for move in range(_MOST_MOVES):
            tried, correction = (_leap if move % 2 else _fresh)(points, rng)
            new_fits, new_priors = log_likelihood(tried), belief.log_density(tried)
            taken = (
                -rng.exponential(size=count) < power * (new_fits - fits) + new_priors - priors + correction
            )
            points[taken], fits[taken], priors[taken] = tried[taken], new_fits[taken], new_priors[taken]
            memory = np.einsum("ij,ij->j", began, _standard(points)).max()
            if memory < (_MEMORY_AT_LAST if finished else _MEMORY):
                break
        if finished:
            return points, bool(memory < _STUCK)
    return points, False


def _standard(points: Any) -> Any:
    centred = points - points.mean(axis=0)
    return centred / np.sqrt(np.einsum("ij,ij->j", centred, centred))


def _next_gain(fits: Any, most: float) -> float:
    """The greatest further power of the likelihood that leaves enough points with weight."""
    gaps = fits - fits.max()

    def enough(gain: float) -> bool:
        weights = np.exp(gain * gaps)
        return bool(weights.sum() ** 2 >= _KEPT_SHARE * len(fits) * (weights @ weights))

    if enough(most):
        return most
    low, high = np.log(most) - 40, np.log(most)
    for _ in range(10):
        middle = (low + high) / 2
        low, high = (middle, high) if enough(np.exp(middle)) else (low, middle)
    return float(np.exp(low))


def _fresh(points: Any, rng: np.random.Generator) -> tuple[Any, Any]:
    """New points from the normal distribution that fits the cloud, with the Hastings correction."""
    centred = points - points.mean(axis=0)
    root = np.linalg.cholesky(centred.T @ centred / len(points) + 1e-12 * np.eye(points.shape[1]))
    new, old = rng.standard_normal(points.shape), centred @ np.linalg.inv(root).T
    return points.mean(axis=0) + new @ root.T, np.einsum("ij,ij->i", new - old, new + old) / 2


def _leap(points: Any, rng: np.random.Generator) -> tuple[Any, Any]:
    """Steps along the difference of two other points. Their sizes vary, to suit a curved ridge."""
    first, second = rng.integers(len(points), size=(2, len(points)))
    sizes = np.exp(rng.uniform(-1.2, 0.7, (len(points), 1))) / np.sqrt(points.shape[1])
    return points + sizes * (points[first] - points[second]), 0.0
