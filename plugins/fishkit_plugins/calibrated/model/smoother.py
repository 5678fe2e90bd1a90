"""The simulation smoother of Durbin and Koopman (2002), for the model as the filter linearised it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fishkit_plugins.calibrated.model.kalman import YEAR, Parameters, Record, trace_filter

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
            rng.standard_normal if rng else np.zeros,
        )
        for first in range(0, len(parameters.rate), size)
    ]
    return Paths(*map(np.hstack, zip(*parts, strict=True)))


def _smooth(parameters: Parameters, record: Record, normal: Callable[..., Any]) -> Paths:
    (steps, updates), years = trace_filter(parameters, record), len(record.catch)
    first, spread, drifts = record.catchability.T[:, :, None]
    # The variances of what enters the state as each year starts: x, e and each ln q.
    variances = np.zeros((years, 2 + len(first), len(parameters.rate)))
    variances[:, 1], variances[0, 2:], variances[1:, 2:] = (
        parameters.process,
        spread,
        drifts * parameters.drift,
    )
    shocks = np.sqrt(variances)
    shocks[:, 1:] *= normal(shocks[:, 1:].shape)
    rows = np.searchsorted(record.seen[:, YEAR], np.arange(years + 1))
    seen = record.seen.tolist()

    # Filtering data that were simulated from these shocks takes their innovations off the real ones.
    error = np.zeros(variances.shape[1:])
    for year in range(years):
        error += shocks[year]
        for row in range(rows[year], rows[year + 1]):
            _, fraction, index, _, variance, noise = seen[row]
            own = error[2 + int(index)] if index >= 0 else 0.0
            simulated = updates[row, 0] * error[0] + fraction * error[1] + own
            simulated += np.sqrt(variance + noise * parameters.noise) * normal(len(simulated))
            updates[row, 1] -= simulated
            error -= updates[row, 3:] * (updates[row, 2] * simulated)
        error[0] += steps[year, 1] * error[0] + error[1]
        error[1] = 0.0

    # Backwards, the disturbance smoother adds to each shock what the data say of it.
    score = np.zeros(error.shape)
    for year in reversed(range(years)):
        score[1] = score[0]
        score[0] *= 1 + steps[year, 1]
        for row in reversed(range(rows[year], rows[year + 1])):
            _, fraction, index = seen[row][:3]
            weight = updates[row, 2] * (updates[row, 1] - np.einsum("ij,ij->j", updates[row, 3:], score))
            score[0] += updates[row, 0] * weight
            score[1] += fraction * weight
            if index >= 0:
                score[2 + int(index)] += weight
        shocks[year] += variances[year] * score

    depletion = [parameters.start]
    shocks[:, 1] -= parameters.process / 2
    for year in range(years):
        depletion.append(steps[year, 0] + (1 + steps[year, 1]) * depletion[-1] + shocks[year, 1])
    scales = first + parameters.unfished + np.cumsum(shocks[:, 2:], axis=0)
    present = np.zeros((years, len(first)))
    for year, _, index, *_ in seen:
        present[int(year), max(int(index), 0)] += index >= 0
    return Paths(np.array(depletion), np.einsum("yi,yis->is", present / present.sum(axis=0), scales))
