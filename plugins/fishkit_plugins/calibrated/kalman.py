"""An extended Kalman filter for a Pella-Tomlinson stock, which integrates out biomass and each index's q.

The state is ln(B/K) as the year starts, the year's process error, and each ln q. A *point* is the natural
logarithms of Fmsy, MSY, the shape n = alpha + 1, B0/K, the process error's sd and each index's own sd.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fishkit import compiled

FMSY, MSY, SHAPE, START, PROCESS, NOISE = range(6)
# The columns of an observation. One with no index (-1) is of ln(B/K) itself, and has only its own variance.
YEAR, FRACTION, INDEX, VALUE, VARIANCE = range(5)

_VAGUE = 100.0
# Beyond this rate, discrete growth oscillates by itself and can mimic noise.
STEADY_RATE = 2.0
# A year that leaves less of the stock is held there, and penalised.
LEAST_LEFT, _PENALTY = 0.1, 200.0
IMPOSSIBLE = -1e12


@compiled
def _condition(mean: Any, covariance: Any, loading: Any, value: float, variance: float, gain: Any) -> float:
    """Updates the state on seeing loading·state + noise = value. Returns the log density of that."""
    size = len(mean)
    for i in range(size):
        total = 0.0
        for j in range(size):
            total += covariance[i, j] * loading[j]
        gain[i] = total
        variance += total * loading[i]
        value -= mean[i] * loading[i]
    if not variance > 1e-13:
        return 0.0
    for i in range(size):
        share = gain[i] / variance
        mean[i] += share * value
        for j in range(size):
            covariance[i, j] -= share * gain[j]
    return -(math.log(variance) + value * value / variance) / 2


@compiled
def _year(level: float, rate: float, alpha: float, catch: float) -> tuple[float, float, float]:
    """The year's change in ln(B/K), its slope, and a penalty. `catch` is a share of K."""
    power, harvest = math.exp(alpha * level), catch * math.exp(-level)
    left = 1 + rate * (1 - power) / alpha - harvest
    if left < LEAST_LEFT:
        return math.log(LEAST_LEFT), 0.0, _PENALTY * (LEAST_LEFT - left) ** 2
    return math.log(left), (harvest - rate * power) / left, 0.0


@compiled
def _filter(point: Any, catch: Any, seen: Any, means: Any, covariances: Any, steps: Any, work: Any) -> float:
    """The log-likelihood. Keeps the state after each year's data, and the year's step as intercept and slope.

    Given room for one year only, it keeps the last.
    """
    alpha = math.expm1(point[SHAPE]) if abs(point[SHAPE]) > 1e-7 else 1e-7
    rate = math.exp(point[FMSY] + point[SHAPE])
    unfished = math.exp(point[MSY] - point[FMSY] + math.log1p(alpha) / alpha)
    process = math.exp(2 * point[PROCESS])
    if rate > STEADY_RATE:
        return IMPOSSIBLE
    size = means.shape[1]
    mean, covariance, loading, gain, noise = means[-1], covariances[-1], work[0], work[1], work[2]
    for i in range(size):
        mean[i] = loading[i] = 0.0
        noise[i] = math.exp(2 * point[NOISE + i - 2]) if i > 1 else 0.0
        for j in range(size):
            covariance[i, j] = _VAGUE if i == j and i > 1 else 0.0
    mean[0], covariance[1, 1] = point[START], process
    total, row = 0.0, 0
    for year in range(len(catch)):
        while row < len(seen) and seen[row, YEAR] == year:
            fraction, own = seen[row, FRACTION], 2 + int(seen[row, INDEX])
            change = slope = 0.0
            if fraction > 0:
                change, slope, _ = _year(mean[0], rate, alpha, catch[year] / unfished)
            loading[own] = 1.0
            loading[0], loading[1] = 1 + fraction * slope, fraction
            value = seen[row, VALUE] - fraction * (change - slope * mean[0])
            total += _condition(mean, covariance, loading, value, seen[row, VARIANCE] + noise[own], gain)
            loading[own] = 0.0
            row += 1
        change, slope, penalty = _year(mean[0], rate, alpha, catch[year] / unfished)
        total -= penalty
        kept = min(year, len(means) - 1)
        steps[kept, 0], steps[kept, 1] = change - slope * mean[0], 1 + slope
        if year == len(catch) - 1:
            break
        for i in range(size if kept < len(means) - 1 else 0):
            means[kept, i] = mean[i]
            for j in range(size):
                covariances[kept, i, j] = covariance[i, j]
        carried = 1 + slope
        covariance[0, 0] = carried * (carried * covariance[0, 0] + 2 * covariance[0, 1]) + covariance[1, 1]
        for i in range(2, size):
            covariance[0, i] = covariance[i, 0] = carried * covariance[0, i] + covariance[1, i]
            covariance[1, i] = covariance[i, 1] = 0.0
        mean[0], mean[1] = mean[0] + change + mean[1], 0.0
        covariance[0, 1], covariance[1, 0], covariance[1, 1] = 0.0, 0.0, process
    return total if IMPOSSIBLE < total < math.inf else IMPOSSIBLE


@compiled
def _likelihoods(
    points: Any, catch: Any, seen: Any, means: Any, covariances: Any, steps: Any, work: Any, found: Any
) -> None:
    for i in range(len(points)):
        found[i] = _filter(points[i], catch, seen, means, covariances, steps, work)


@compiled
def _fix(mean: Any, covariance: Any, position: int, value: float, work: Any) -> None:
    for i in range(len(mean)):
        work[0, i] = 1.0 if i == position else 0.0
    _condition(mean, covariance, work[0], value, 0.0, work[1])


@compiled
def _paths(
    points: Any, catch: Any, seen: Any, means: Any, covariances: Any, steps: Any, work: Any, drawn: Any
) -> None:
    """Samples backwards. `drawn` arrives as normal noise, and leaves as each ln(B/K), then each ln q."""
    years, size = len(catch), means.shape[1]
    for i in range(len(points)):
        _filter(points[i], catch, seen, means, covariances, steps, work)
        path = drawn[i]
        for year in range(years - 1, -1, -1):
            mean, covariance, last = means[year], covariances[year], year == years - 1
            for j in range(2, size):
                if last:
                    path[years + j - 1] = (
                        mean[j] + math.sqrt(max(covariance[j, j], 0.0)) * path[years + j - 1]
                    )
                _fix(mean, covariance, j, path[years + j - 1], work)
            intercept, carried = steps[year, 0], steps[year, 1]
            if last:
                variance = carried * (carried * covariance[0, 0] + 2 * covariance[0, 1]) + covariance[1, 1]
                centre = intercept + carried * mean[0] + mean[1]
                path[years] = centre + math.sqrt(max(variance, 0.0)) * path[years]
            work[0, 0], work[0, 1], work[0, size - 1] = carried, 1.0, 0.0
            _condition(mean, covariance, work[0], path[year + 1] - intercept, 0.0, work[1])
            path[year] = mean[0] + math.sqrt(max(covariance[0, 0], 0.0)) * path[year]


def _room(points: Any, years: int) -> tuple[Any, Any, Any, Any]:
    size = 2 + points.shape[1] - NOISE
    return np.zeros((years, size)), np.zeros((years, size, size)), np.zeros((years, 2)), np.zeros((3, size))


def log_likelihoods(points: Any, catch: Any, seen: Any) -> Any:
    """For points of shape (n, parameters), and observations in order of time."""
    found = np.empty(len(points))
    _likelihoods(np.ascontiguousarray(points), catch, seen, *_room(points, 1), found)
    return found


def draw_paths(points: Any, catch: Any, seen: Any, rng: np.random.Generator) -> tuple[Any, Any]:
    """For each point, one path of ln(B/K), shape (n, years + 1), and its ln(qK), shape (n, indices)."""
    drawn = rng.standard_normal((len(points), len(catch) + 1 + points.shape[1] - NOISE))
    _paths(np.ascontiguousarray(points), catch, seen, *_room(points, len(catch)), drawn)
    return drawn[:, : len(catch) + 1], drawn[:, len(catch) + 1 :]
