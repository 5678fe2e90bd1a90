"""Starting points for a search, from the data alone. They scale with the units, and use no random numbers."""

from __future__ import annotations

from typing import Any

import numpy as np

from fishkit import Problem
from fishkit_plugins.estimators.search.descent import costs_at

_SCAN = 12
_REFINEMENTS = 4


def spread_starts(problem: Problem, count: int) -> Any:
    """Points spread through the limits, and the user's own if there is one: shape (n, free)."""
    shares = _even_shares(count, len(problem.names))
    if "B0_K" in problem.names:
        # Few stocks begin nearly gone.
        shares[:, problem.names.index("B0_K")] **= 0.5
    for position, parameter in enumerate(problem.names):
        if parameter in {p.name for p in problem.model.parameters if p.kind == "rate"}:
            # A log scale spends too many starts on slow stocks, while most local optima lie among fast ones.
            shares[:, position] = 1 - (1 - shares[:, position]) ** 2
    if (size := size_position(problem)) is not None:
        shares[:, size] = _best_shares(problem, shares, size)
    points = _points(problem, shares)
    if np.isnan(problem.start).all():
        return points
    best = points[np.argmin(costs_at(problem, points))]
    return np.vstack([np.where(np.isnan(problem.start), best, problem.start), points])


def size_position(problem: Problem) -> int | None:
    """Which free parameter sets the stock's size."""
    sizes = {"unfished", *(p.name for p in problem.model.parameters if p.kind == "biomass")}
    return next((i for i, name in enumerate(problem.names) if name in sizes), None)


def _even_shares(count: int, dimensions: int) -> Any:
    """Roberts' low-discrepancy sequence in the unit cube."""
    ratio = 2.0
    for _ in range(30):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    return (0.5 + np.outer(np.arange(count), ratio ** -np.arange(1.0, dimensions + 1))) % 1


def _points(problem: Problem, shares: Any) -> Any:
    positive = problem.lower > 0
    ratio = problem.upper / np.where(positive, problem.lower, problem.upper + (problem.upper == 0))
    return np.where(
        positive, problem.lower * ratio**shares, problem.lower + shares * (problem.upper - problem.lower)
    )


def _best_shares(problem: Problem, shares: Any, size: int) -> Any:
    """The best stock size for each start. Too small a stock collapses, and too large a one never changes."""
    best, spacing = np.full(len(shares), 0.5), 1 / _SCAN
    offsets = np.linspace(-0.5, 0.5, _SCAN + 1)
    for _ in range(1 + _REFINEMENTS):
        tried = np.repeat(shares[:, None], len(offsets), axis=1)
        tried[..., size] = np.clip(best[:, None] + offsets, 0, 1)
        costs = costs_at(problem, _points(problem, tried.reshape(-1, shares.shape[1]))).reshape(
            len(shares), -1
        )
        best = tried[np.arange(len(shares)), costs.argmin(axis=1), size]
        spacing /= 2
        offsets = np.array([-spacing, 0, spacing])
    return best
