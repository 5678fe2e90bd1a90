"""A growth model with numbers in it, for compiled code."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fishkit.modelling.compiled import compiled
from fishkit.modelling.native import MAX_PARAMETERS, call_address
from fishkit.modelling.series import Array

Values = tuple[float, float, float, float, float, float, float, float]


class Law(NamedTuple):
    """A growth model before it has numbers. With no `address`, it is a `PowerLaw`, whose free exponent is NaN.

    Otherwise the production function is at that machine address, and its parameter `biomass_at` is a biomass.
    """

    address: int = 0
    biomass_at: int = 1
    exponent: float = math.nan
    rate_times_alpha: bool = False
    k_is_power: bool = False


class Curve(NamedTuple):
    """With no `address`, Pella and Tomlinson's (1969) (rate/alpha)·B·(1 − (B/unfished)^alpha), or Fox's at alpha = 0.

    Otherwise the function at that address gives production from `values` (times alpha, unless that is NaN), and
    `rate` only says how quickly the stock moves. Public functions unpack it, since a plugin may pass a plain tuple.
    """

    rate: float
    unfished: float
    alpha: float
    address: int
    values: Values


_GOLDEN = (math.sqrt(5) - 1) / 2
_PEAK_GRID = 64
_STEP = 1e-6


@compiled
def curve_of(law: Law, values: Array) -> Curve:
    """The curve for a model's `law` and its parameters, in the model's order. Callable from compiled code."""
    address, biomass_at, exponent, rate_times_alpha, k_is_power = law
    if address == 0:
        alpha = values[2] if rate_times_alpha or k_is_power or math.isnan(exponent) else 1.0
        rate = values[0] * alpha if rate_times_alpha else values[0]
        unfished = values[1] ** (1 / alpha) if k_is_power else values[1]
        unused = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        return Curve(rate, unfished, alpha if math.isnan(exponent) else exponent, address, unused)
    v = np.zeros(MAX_PARAMETERS)
    for i in range(min(len(values), MAX_PARAMETERS)):
        v[i] = values[i]
    packed = (v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7])
    unfished = _find_unfished(address, packed, values[biomass_at])
    near, half = 0.99 * unfished, 0.5 * unfished
    rate = max(
        100 * call_address(address, near, packed) / near, 2 * call_address(address, half, packed) / half
    )
    return Curve(rate, unfished, math.nan, address, packed)


@compiled
def production(curve: Curve, biomass: float) -> float:
    """Surplus production in a year at this biomass. Callable from compiled code."""
    rate, unfished, alpha, address, values = curve
    if biomass <= 0:
        return 0.0
    if address != 0:
        return call_address(address, biomass, values) * (1.0 if math.isnan(alpha) else alpha)
    if alpha == 1:
        return rate * biomass * (1 - biomass / unfished)
    depletion = math.log(biomass / unfished)
    return -rate * biomass * (depletion if alpha == 0 else math.expm1(alpha * depletion) / alpha)


@compiled
def production_slopes(curve: Curve, depletion: float, log_depletion: float) -> tuple[float, float, float]:
    """Production over unfished biomass, and its derivatives in ln biomass and in a power law's exponent.

    `depletion` is biomass over unfished, so dP/dB is the second result over `depletion`. Exact for a power
    law, and by differences for any other model. Callable from compiled code.
    """
    rate, unfished, alpha, address, _ = curve
    if address != 0:
        above = production(curve, depletion * (1 + _STEP) * unfished) / unfished
        below = production(curve, depletion * (1 - _STEP) * unfished) / unfished
        return (above + below) / 2, (above - below) / (2 * _STEP), 0.0
    pace, power = -rate * depletion, alpha * log_depletion
    if abs(power) < 1e-5:
        crowding = log_depletion * (1 + power / 2 + power**2 / 6)
        in_exponent = pace * log_depletion**2 * (1 / 2 + power / 3)
    else:
        crowding = depletion - 1 if alpha == 1 else math.expm1(power) / alpha
        in_exponent = pace * (log_depletion * (1 + alpha * crowding) - crowding) / alpha
    return pace * crowding, pace * crowding + pace * (1 + alpha * crowding), in_exponent


@compiled
def slowed(curve: Curve, share: float) -> Curve:
    """The curve with this share of its production."""
    rate, unfished, alpha, address, values = curve
    if address == 0:
        return Curve(rate * share, unfished, alpha, address, values)
    return Curve(rate, unfished, share, address, values)


@compiled
def _find_unfished(address: int, values: Values, guess: float) -> float:
    """Where production falls through zero, by bisection, or NaN."""
    low = high = guess
    if call_address(address, guess, values) == 0 and call_address(address, guess * (1 - 1e-9), values) > 0:
        return guess
    for _ in range(200):
        if call_address(address, high, values) > 0:
            low, high = high, high * 1.5
        elif call_address(address, low, values) > 0:
            while high - low > 1e-15 * high:
                middle = (low + high) / 2
                low, high = (middle, high) if call_address(address, middle, values) > 0 else (low, middle)
            return high
        else:
            low, high = low / 1.5, low
    return math.nan


@compiled
def _bmsy(curve: Curve) -> float:
    """Exact for a power law, and otherwise by golden-section search around the best point of a grid."""
    _, unfished, alpha, address, _ = curve
    if address == 0:
        return unfished * math.exp(-1.0 if alpha == 0 else -math.log1p(alpha) / alpha)
    best, spacing = unfished / 2, unfished / _PEAK_GRID
    for i in range(1, _PEAK_GRID):
        if production(curve, i * spacing) > production(curve, best):
            best = i * spacing
    low, high = best - spacing, best + spacing
    for _ in range(40):
        left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
        low, high = (left, high) if production(curve, left) < production(curve, right) else (low, right)
    return (low + high) / 2


@compiled
def reference_rows(law: Law, rows: Array) -> Array:
    """Unfished biomass, Bmsy and MSY, shape (3, n), for parameters of shape (n, parameters)."""
    points = np.empty((3, len(rows)))
    for i in range(len(rows)):
        curve = curve_of(law, rows[i])
        bmsy = _bmsy(curve)
        points[0, i], points[1, i], points[2, i] = curve[1], bmsy, production(curve, bmsy)
    return points
