"""The arithmetic of a stock with ages, compiled. docs/methods/operating-models.md has the equations.

A stock's `schedule` has three rows by age: spawning weight, selectivity and selected weight. Its `vitals` are M,
steepness, steps in a year, the number of ages, and unfished recruitment and spawning biomass.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from fishkit import compiled

Array = NDArray[np.float64]

_LENGTH_CV, _CLASSES, _WIDTH = 0.1, 60, 1 / 40
# The hardest that a stock is fished to supply a catch, and the highest Fmsy that is searched for.
_MAX_F = 20.0
_GOLDEN = (math.sqrt(5) - 1) / 2


@compiled
def advance(
    numbers: Array,
    schedules: Array,
    vitals: Array,
    fishing: Array,
    by_catch: bool,
    shocks: Array,
    most_f: Array,
) -> tuple[Array, Array]:
    """Next year's numbers; and its spawning biomass, with this year's F and exposed biomass."""
    later, found = np.zeros(numbers.shape), np.empty((3, len(numbers)))
    scratch = np.empty((2, schedules.shape[2]))
    for i in range(len(numbers)):
        cap = min(most_f[i], _MAX_F) if by_catch else most_f[i]
        f = 0.0 if by_catch else min(fishing[i], cap)
        last_f = last_catch = 0.0
        for attempt in range(60):
            spawning, exposed = _year(numbers[i], schedules[i], vitals[i], f, shocks[i], scratch, later[i])
            catch = f * exposed
            if not by_catch or f >= cap or abs(fishing[i] - catch) <= 1e-10 * fishing[i]:
                break
            # The catch is concave in F, so secants from below reach its smaller root without passing it.
            slope = exposed if attempt == 0 else (catch - last_catch) / (f - last_f)
            last_f, last_catch = f, catch
            f = min(f + (fishing[i] - catch) / slope, cap) if slope > 0 else cap
        found[0, i], found[1, i], found[2, i] = spawning, f, exposed
    return later, found


@compiled
def _year(
    start: Array, schedule: Array, vitals: Array, f: float, shock: float, scratch: Array, numbers: Array
) -> tuple[float, float]:
    """Baranov's catch equation and Beverton-Holt recruitment in each step. Fills `numbers`."""
    m, h, steps, plus = vitals[0], vitals[1], int(vitals[2]), int(vitals[3]) - 1
    length = 1 / steps
    for age in range(_padded(plus + 1)):
        z = m + f * schedule[1, age]
        survival = _survival(z * length)
        scratch[0, age] = survival
        scratch[1, age] = (1 - survival) / z * schedule[2, age]
    for age in range(plus + 1):
        numbers[age] = start[age]
    exposed = spawning = 0.0
    for _ in range(steps):
        exposed += numbers[plus] * scratch[1, plus]
        staying, spawning = numbers[plus] * scratch[0, plus], 0.0
        for age in range(plus, 0, -1):
            exposed += numbers[age - 1] * scratch[1, age - 1]
            numbers[age] = numbers[age - 1] * scratch[0, age - 1] + staying
            spawning += numbers[age] * schedule[0, age]
            staying = 0.0
        x = spawning / vitals[5]
        numbers[0] = vitals[4] * shock * 4 * h * x / (1 - h + (5 * h - 1) * x) if x > 0 else 0.0
    return spawning, exposed


@compiled
def _padded(ages: int) -> int:
    """Vector instructions take four ages at a time, and are slow on a remainder."""
    return (ages + 3) // 4 * 4


@compiled
def _survival(z: float) -> float:
    """exp(−z) to 1e-14, by scaling and squaring. Unlike `math.exp`, it runs on several ages at once."""
    x = -min(z, 40.0) / 64
    # Taylor's series in three parts, which the processor works on side by side.
    low = 1 + x * (1 + x * (1 / 2 + x * (1 / 6)))
    middle = 1 / 24 + x * (1 / 120 + x * (1 / 720 + x * (1 / 5040)))
    high = 1 / 40320 + x * (1 / 362880 + x * (1 / 3628800))
    fourth = (x * x) * (x * x)
    y = low + fourth * (middle + fourth * high)
    for _ in range(6):
        y *= y
    return y


@compiled
def equilibria(lives: Array, most_ages: int) -> tuple[Array, Array, Array]:
    """For one unfished recruit a step: the schedules, the numbers, and spawning biomass, Fmsy, Bmsy and MSY.

    Each row of `lives` has K, L50/Linf, and the first four vitals.
    """
    schedules, numbers = np.zeros((len(lives), 3, _padded(most_ages))), np.zeros((len(lives), most_ages))
    points, scratch = np.empty((4, len(lives))), np.empty(most_ages)
    for i in range(len(lives)):
        schedule, vitals = schedules[i], lives[i, 2:]
        _fill_schedule(lives[i, 0], lives[i, 1], vitals[2], int(vitals[3]), schedule)
        unfished = _per_recruit(schedule, vitals, 0.0, numbers[i])[0]
        # Golden-section search. Beyond the F that ends the stock, the yield is nil.
        low, high = 0.0, _MAX_F
        for _ in range(42):
            left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
            gentler = _equilibrium(schedule, vitals, left, unfished, scratch)[1]
            if gentler <= 0 or gentler >= _equilibrium(schedule, vitals, right, unfished, scratch)[1]:
                high = right
            else:
                low = left
        points[0, i], points[1, i] = unfished, (low + high) / 2
        points[2, i], points[3, i] = _equilibrium(schedule, vitals, points[1, i], unfished, scratch)
    return schedules, numbers, points


@compiled
def _equilibrium(
    schedule: Array, vitals: Array, f: float, unfished: float, scratch: Array
) -> tuple[float, float]:
    """Spawning biomass and yearly yield at this F (Sissenwine and Shepherd 1987)."""
    spawning, caught = _per_recruit(schedule, vitals, f, scratch)
    h, spr = vitals[1], spawning / unfished
    recruits = max(0.0, (4 * h * spr - 1 + h) / ((5 * h - 1) * spr))
    return recruits * spawning, recruits * caught * vitals[2]


@compiled
def _per_recruit(schedule: Array, vitals: Array, f: float, numbers: Array) -> tuple[float, float]:
    """Spawning biomass and yield. Fills `numbers`."""
    plus, alive, spawning, caught = int(vitals[3]) - 1, 1.0, 0.0, 0.0
    for age in range(plus + 1):
        z = vitals[0] + f * schedule[1, age]
        survival = math.exp(-z / vitals[2])
        numbers[age] = alive / (1 - survival) if age == plus else alive
        spawning += numbers[age] * schedule[0, age]
        caught += numbers[age] * f * (1 - survival) / z * schedule[2, age]
        alive *= survival
    return spawning, caught


@compiled
def _fill_schedule(k: float, l50: float, steps: float, ages: int, schedule: Array) -> None:
    """Lengths are shares of Linf. Spawning is at the start of a step, and fishing at its middle."""
    by_length = np.empty((3, _CLASSES))
    for j in range(_CLASSES):
        length = (j + 0.5) * _WIDTH
        by_length[0, j] = length**3 / (1 + 19.0 ** (-(length - l50) / (0.15 * l50)))
        by_length[1, j] = 1 / (1 + 19.0 ** (-(length - 0.8 * l50) / (0.2 * l50)))
        by_length[2, j] = length**3 * by_length[1, j]
    for half_steps in range(1, 2 * ages):
        mean, below = -math.expm1(-k * half_steps / (2 * steps)), 0.0
        for j in range(_CLASSES):
            z = ((j + 1) * _WIDTH / mean - 1) / _LENGTH_CV
            up_to = 1.0 if j == _CLASSES - 1 or z > 7 else 0.0 if z < -7 else math.erfc(-z / math.sqrt(2)) / 2
            for row in range(1, 3) if half_steps % 2 else range(1):
                schedule[row, half_steps // 2] += (up_to - below) * by_length[row, j]
            below = up_to
