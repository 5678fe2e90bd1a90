"""An extended Kalman filter for a Pella-Tomlinson stock, which integrates out biomass and each index's q.

With x = ln(B/K), the model is

    x[t+1] = x[t] + ln(1 + r·(1 − exp(alpha·x[t]))/alpha − C[t]/B[t]) + e[t]
    ln q[t+1] = ln q[t] + drift          ln index = ln(qK) + x + noise

where exp(e) has a mean of 1. The state is x, e and each ln(qK). See Durbin and Koopman (2012).

`LANES` sets of parameters are filtered side by side, along the last axis of every array, so that the compiler can
use vector instructions. Only the upper triangle of the covariance is kept.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from fishkit import compiled

# The columns of an observation. Its variance is VARIANCE + NOISE × the parameter `noise`.
YEAR, FRACTION, INDEX, VALUE, VARIANCE, NOISE = range(6)
# In place of an index: an observation of x itself, or of the year's change in x.
LEVEL, CHANGE = -1, -2
# A year that leaves less of the stock is held there, and penalised.
LEAST_LEFT, _PENALTY = 0.1, 200.0
LANES = 128
_RATE, _ALPHA, _UNFISHED, _START, _PROCESS, _NOISE, _DRIFT = range(7)
_LOADING, _INNOVATION, _PRECISION, _INTERCEPT, _SLOPE, _PRODUCT, _SPARE = range(7)
_TOTAL, _BEFORE, _BEFORE_VARIANCE, _AFTER, _AFTER_VARIANCE, _MEAN, _INSTABILITY = range(7)


class Parameters(NamedTuple):
    """Each has shape (sets,). `unfished` is ln K, and `start` the first x. The last three are variances."""

    rate: Any
    alpha: Any
    unfished: Any
    start: Any
    process: Any
    noise: Any
    drift: Any


class Record(NamedTuple):
    """The data. `seen` has a row for each observation, in order of years.

    `catchability` has a row for each index: the mean and variance of its first ln q, and its multiple of `drift`.
    """

    catch: Any
    seen: Any
    catchability: Any


class Filtered(NamedTuple):
    """For each set. `before` and `after` are x as the last year starts and ends.

    `mean` is the mean of x over the years. `instability` sums the logarithm of the factor, where that is above 1,
    by which a year's given catch magnifies an error in x.
    """

    log_likelihood: Any
    before: Any
    before_variance: Any
    after: Any
    after_variance: Any
    mean: Any
    instability: Any


class Trace(NamedTuple):
    """What the smoother needs. `steps` has each year's change in x as an intercept and a slope on x.

    For each observation, `updates` has its loading on x, the innovation, its precision, and the gain over that.
    """

    steps: Any
    updates: Any


def run_filter(parameters: Parameters, record: Record) -> Filtered:
    return Filtered(*_in_blocks(parameters, record, False)[0])


def trace_filter(parameters: Parameters, record: Record) -> Trace:
    return Trace(*_in_blocks(parameters, record, True)[1:])


def _in_blocks(parameters: Parameters, record: Record, traced: bool) -> list[Any]:
    count = len(parameters.rate)
    blocks = -(-count // LANES)
    sets = np.ones((len(parameters), blocks * LANES))
    sets[:, :count] = parameters
    shapes = [
        (len(Filtered._fields),),
        (len(record.catch) * traced, 2),
        (len(record.seen) * traced, 5 + len(record.catchability)),
    ]
    found = [np.zeros((blocks, *shape, LANES)) for shape in shapes]
    for block, *outputs in zip(sets.reshape(-1, blocks, LANES).swapaxes(0, 1).copy(), *found, strict=True):
        _filter(block, *record, *outputs)
    return [
        each.transpose(*range(1, each.ndim - 1), 0, -1).reshape(*shape, blocks * LANES)[..., :count]
        for each, shape in zip(found, shapes, strict=True)
    ]


@compiled
def _exp(x: float) -> float:
    """exp(x/64) by its series, squared six times. The library's exp cannot be vectorised."""
    z = min(max(x, -30.0), 30.0) / 64
    y = 1 + z * (1 + z * (1 / 2 + z * (1 / 6 + z * (1 / 24 + z * (1 / 120)))))
    for _ in range(6):
        y *= y
    return y


@compiled
def _log(x: float) -> float:
    """4·atanh((√x − 1)/(√x + 1)) by its series, which is good to 0.0001 for x from 0.1 to 10."""
    z = (math.sqrt(x) - 1) / (math.sqrt(x) + 1)
    w = z * z
    return 4 * z * (1 + w * (1 / 3 + w * (1 / 5 + w * (1 / 7 + w * (1 / 9 + w * (1 / 11 + w / 10))))))


@compiled
def _linearise(sets: Any, log_catch: float, mean: Any, work: Any) -> None:
    """The year's change in x as intercept + slope·x, around the filter's mean, and its penalty."""
    for p in range(LANES):
        level, rate, alpha = mean[0, p], sets[_RATE, p], sets[_ALPHA, p]
        power, harvest = _exp(alpha * level), _exp(log_catch - sets[_UNFISHED, p] - level)
        left = 1 + rate * (1 - power) / alpha - harvest
        held = max(left, LEAST_LEFT)
        slope = (harvest - rate * power) / held if left > LEAST_LEFT else 0.0
        work[_INTERCEPT, p], work[_SLOPE, p] = _log(held) - slope * level, slope
        work[_SPARE, p] = _PENALTY * (held - left) ** 2


@compiled
def _update(sets: Any, row: Any, mean: Any, covariance: Any, gain: Any, work: Any, total: Any) -> None:
    """The Kalman update for one observation, made a `fraction` of the way through its year."""
    fraction, value, variance, noise = row[FRACTION], row[VALUE], row[VARIANCE], row[NOISE]
    size, own = len(mean), 2 + int(row[INDEX])
    level, scaled = 0.0 if row[INDEX] == CHANGE else 1.0, 1.0 if row[INDEX] >= 0 else 0.0
    for p in range(LANES):
        work[_LOADING, p] = level + fraction * work[_SLOPE, p]
    for i in range(size):
        with_error, with_own = covariance[min(1, i), max(1, i)], covariance[min(own, i), max(own, i)]
        for p in range(LANES):
            gain[i, p] = (
                work[_LOADING, p] * covariance[0, i, p] + fraction * with_error[p] + scaled * with_own[p]
            )
    for p in range(LANES):
        stock = work[_LOADING, p] * mean[0, p] + fraction * (work[_INTERCEPT, p] + mean[1, p])
        work[_INNOVATION, p] = value - stock - scaled * mean[own, p]
    for p in range(LANES):
        stock = work[_LOADING, p] * gain[0, p] + fraction * gain[1, p]
        work[_PRECISION, p] = 1 / (stock + scaled * gain[own, p] + variance + noise * sets[_NOISE, p])
    for p in range(LANES):
        work[_PRODUCT, p] *= work[_PRECISION, p]
        total[p] -= work[_INNOVATION, p] ** 2 * work[_PRECISION, p] / 2
    for i in range(size):
        for p in range(LANES):
            work[_SPARE, p] = gain[i, p] * work[_PRECISION, p]
            mean[i, p] += work[_SPARE, p] * work[_INNOVATION, p]
        for j in range(i, size):
            for p in range(LANES):
                covariance[i, j, p] -= work[_SPARE, p] * gain[j, p]


@compiled
def _predict(sets: Any, catchability: Any, mean: Any, covariance: Any, work: Any) -> None:
    """From the start of one year to the start of the next."""
    for p in range(LANES):
        mean[0, p] += work[_INTERCEPT, p] + work[_SLOPE, p] * mean[0, p] + mean[1, p]
        mean[1, p] = -sets[_PROCESS, p] / 2
    for p in range(LANES):
        carried = 1 + work[_SLOPE, p]
        covariance[0, 0, p] = (
            carried * (carried * covariance[0, 0, p] + 2 * covariance[0, 1, p]) + covariance[1, 1, p]
        )
        covariance[0, 1, p], covariance[1, 1, p] = 0.0, sets[_PROCESS, p]
    for i in range(2, len(mean)):
        share = catchability[i - 2, 2]
        for p in range(LANES):
            covariance[0, i, p] += work[_SLOPE, p] * covariance[0, i, p] + covariance[1, i, p]
            covariance[1, i, p] = 0.0
            covariance[i, i, p] += share * sets[_DRIFT, p]


@compiled
def _filter(
    sets: Any, catch: Any, seen: Any, catchability: Any, found: Any, steps: Any, updates: Any
) -> None:
    """Fills `found`, which starts as zeros, and also `steps` and `updates` if they have room."""
    size, total, traced = 2 + len(catchability), found[_TOTAL], LANES if len(steps) else 0
    mean, covariance = np.zeros((size, LANES)), np.zeros((size, size, LANES))
    gain, work = np.zeros((size, LANES)), np.zeros((_SPARE + 1, LANES))
    for p in range(LANES):
        mean[0, p], mean[1, p], covariance[1, 1, p] = (
            sets[_START, p],
            -sets[_PROCESS, p] / 2,
            sets[_PROCESS, p],
        )
        work[_PRODUCT, p] = 1.0
        for i in range(2, size):
            mean[i, p] = catchability[i - 2, 0] + sets[_UNFISHED, p]
            covariance[i, i, p] = catchability[i - 2, 1]
    row = 0
    for year in range(len(catch)):
        log_catch = math.log(catch[year])
        _linearise(sets, log_catch, mean, work)
        while row < len(seen) and seen[row, YEAR] == year:
            _update(sets, seen[row], mean, covariance, gain, work, total)
            for p in range(traced):
                for i in range(3 + size):
                    updates[row, i, p] = work[i, p] if i < 3 else gain[i - 3, p]
            row += 1
            # Logarithms are slow, so precisions are multiplied for as long as they cannot overflow.
            for p in range(LANES if row % 32 == 0 or row == len(seen) else 0):
                total[p] += math.log(work[_PRODUCT, p]) / 2
                work[_PRODUCT, p] = 1.0
        _linearise(sets, log_catch, mean, work)
        for p in range(traced):
            steps[year, 0, p], steps[year, 1, p] = work[_INTERCEPT, p], work[_SLOPE, p]
        for p in range(LANES):
            total[p] -= work[_SPARE, p]
            found[_MEAN, p] += mean[0, p] / len(catch)
        for p in range(LANES):
            found[_INSTABILITY, p] += _log(1 + min(max(work[_SLOPE, p], 0.0), 1.0))
        for p in range(LANES if year == len(catch) - 1 else 0):
            found[_BEFORE, p], found[_BEFORE_VARIANCE, p] = mean[0, p], covariance[0, 0, p]
        _predict(sets, catchability, mean, covariance, work)
    for p in range(LANES):
        found[_AFTER, p], found[_AFTER_VARIANCE, p] = mean[0, p], covariance[0, 0, p]
