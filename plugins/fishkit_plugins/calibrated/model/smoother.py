"""The simulation smoother of Durbin and Koopman (2002), for the model as the filter linearised it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from fishkit import compiled
from fishkit_plugins.calibrated.model.kalman import (
    FRACTION,
    INDEX,
    NOISE,
    VARIANCE,
    YEAR,
    Parameters,
    Record,
    trace_filter,
)

# The most numbers that a trace may hold at once.
_ROOM = 4_000_000


class Paths(NamedTuple):
    """With sets along the last axis: ln(B/K), shape (years + 1, sets), and each index's mean ln(qK)."""

    depletion: Any
    scales: Any


def smooth(parameters: Parameters, record: Record, rng: np.random.Generator | None = None) -> Paths:
    """One path for each set of parameters, drawn given the data. With no `rng`, it is the mean path."""
    size = max(_ROOM // (len(record.seen) * (5 + len(record.catchability))), 1)
    parts = [
        _smooth(
            Parameters(*(values[first : first + size] for values in parameters)),
            record,
            rng,
        )
        for first in range(0, len(parameters.rate), size)
    ]
    return Paths(*map(np.hstack, zip(*parts, strict=True)))


def _smooth(parameters: Parameters, record: Record, rng: np.random.Generator | None) -> Paths:
    steps, updates = map(np.ascontiguousarray, trace_filter(parameters, record))
    (first, spread, drifts), seen = record.catchability.T[:, :, None], record.seen
    # The variances of what enters the state as each year starts: x, e and each ln q.
    variances = np.zeros((len(steps), 2 + len(first), len(parameters.rate)))
    variances[:, 1] = parameters.process
    variances[0, 2:], variances[1:, 2:] = spread, drifts * parameters.drift
    shocks = np.zeros(variances.shape)
    if rng:
        shocks[:, 1:] = np.sqrt(variances[:, 1:]) * rng.standard_normal(shocks[:, 1:].shape)
        noise = np.sqrt(seen[:, VARIANCE, None] + seen[:, NOISE, None] * parameters.noise)
        _less_simulated(seen, steps, shocks, noise * rng.standard_normal(noise.shape), updates)
    _smooth_disturbances(seen, steps, updates, variances, shocks)
    growth, carried = steps[:, 0] + shocks[:, 1] - parameters.process / 2, 1 + steps[:, 1]
    depletion = [parameters.start]
    for year in range(len(steps)):
        depletion.append(growth[year] + carried[year] * depletion[-1])
    scales = first + parameters.unfished + np.cumsum(shocks[:, 2:], axis=0)
    years = [seen[seen[:, INDEX] == i, YEAR].astype(int) for i in range(len(first))]
    return Paths(np.array(depletion), np.array([scales[own, i].mean(axis=0) for i, own in enumerate(years)]))


@compiled
def _less_simulated(seen: Any, steps: Any, shocks: Any, noise: Any, updates: Any) -> None:
    """Filters data simulated from the shocks and the noise, and takes their innovations off the real ones."""
    _, size, count = shocks.shape
    error, row = np.zeros((size, count)), 0
    for year in range(len(steps)):
        for i in range(size):
            for p in range(count):
                error[i, p] += shocks[year, i, p]
        while row < len(seen) and seen[row, YEAR] == year:
            own = 2 + int(seen[row, INDEX])
            for p in range(count):
                innovation = (
                    updates[row, 0, p] * error[0, p] + seen[row, FRACTION] * error[1, p] + noise[row, p]
                )
                innovation += error[own, p] if own >= 2 else 0.0
                updates[row, 1, p] -= innovation
                for i in range(size):
                    error[i, p] -= updates[row, 3 + i, p] * updates[row, 2, p] * innovation
            row += 1
        for p in range(count):
            error[0, p] += steps[year, 1, p] * error[0, p] + error[1, p]
            error[1, p] = 0.0


@compiled
def _smooth_disturbances(seen: Any, steps: Any, updates: Any, variances: Any, shocks: Any) -> None:
    """Goes backwards, and adds to each shock what the innovations say of it."""
    _, size, count = shocks.shape
    score, row = np.zeros((size, count)), len(seen) - 1
    for year in range(len(steps) - 1, -1, -1):
        for p in range(count):
            score[1, p] = score[0, p]
            score[0, p] *= 1 + steps[year, 1, p]
        while row >= 0 and seen[row, YEAR] == year:
            own = 2 + int(seen[row, INDEX])
            for p in range(count):
                weight = updates[row, 1, p]
                for i in range(size):
                    weight -= updates[row, 3 + i, p] * score[i, p]
                weight *= updates[row, 2, p]
                score[0, p] += updates[row, 0, p] * weight
                score[1, p] += seen[row, FRACTION] * weight
                score[own, p] += weight if own >= 2 else 0.0
            row -= 1
        for i in range(size):
            for p in range(count):
                shocks[year, i, p] += variances[year, i, p] * score[i, p]
