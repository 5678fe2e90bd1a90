"""Adaptive importance sampling, with tempered weights and quasi-random points.

The points are fixed, so the answer depends on no seed, and moves smoothly with the data.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

_PRIMES = (2, 3, 5, 7, 11, 13, 17)
_ADAPTING, _MOST_STAGES = 512, 16
# The effective share of the points that each stage keeps, and the least that will do after the usual stages.
_KEPT, _LEAST_KEPT, _USUAL_STAGES = 0.2, 0.05, 3
# The points have a logistic distribution, whose tails are heavier than normal. This gives it an sd of 1.1.
_SCALE = 0.6


def sample(log_density: Callable[[Any], Any], dimensions: int, count: int) -> tuple[Any, Any]:
    """Points of shape (dimensions, `count` or more), and weights that sum to 1.

    The search starts from a standard normal. The last call of `log_density` is for the points that are returned.
    """
    centre, root = np.zeros((dimensions, 1)), 1.2 * np.eye(dimensions)

    def stage(size: int) -> tuple[Any, Any]:
        nonlocal centre, root
        standard, log_proposal = _lattice(dimensions, size)
        points = centre + root @ standard
        logs = log_density(points) - log_proposal
        weights = _tempered(logs, _KEPT * _ADAPTING / size)
        centre = points @ weights[:, None]
        gaps = points - centre
        # A trace of the last proposal keeps the next from collapsing.
        root = np.linalg.cholesky(gaps * weights @ gaps.T + 0.01 * root @ root.T)
        return points, normalised(logs)

    for done in range(_MOST_STAGES):
        if effective_share(stage(_ADAPTING)[1]) > (_KEPT if done < _USUAL_STAGES else _LEAST_KEPT):
            break
    for size in (count, 2 * count, 4 * count):
        points, weights = stage(size)
        if effective_share(weights) * size > _LEAST_KEPT * count:
            break
    return points, weights


def normalised(logs: Any) -> Any:
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def effective_share(weights: Any) -> float:
    """Kish's effective sample size, over the number of points."""
    return float(1 / (weights @ weights) / len(weights))


def _tempered(logs: Any, share: float) -> Any:
    """The weights, raised to the greatest power up to 1 that leaves this effective share."""
    if effective_share(weights := normalised(logs)) >= share:
        return weights
    low, high = -24.0, 0.0
    for _ in range(8):
        middle = (low + high) / 2
        weights = normalised(np.exp(middle) * logs)
        low, high = (middle, high) if effective_share(weights) >= share else (low, middle)
    return weights


@cache
def _lattice(dimensions: int, count: int) -> tuple[Any, Any]:
    """Richtmyer's sequence, made logistic, and its log density but for a constant."""
    shares = (np.sqrt(_PRIMES[:dimensions])[:, None] * np.arange(1, count + 1) + 0.5) % 1
    return _SCALE * np.log(shares / (1 - shares)), np.log(shares * (1 - shares)).sum(axis=0)
