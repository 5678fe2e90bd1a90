"""The gradient through the growth parameters: analytic for a power law, and by differences for any other model."""

from __future__ import annotations

import math
from typing import Any

from fishkit import compiled, curve_of, production, production_slopes

_STEP = 1e-6


@compiled
def grow(curve: Any, point: Any, depletion: float, log_depletion: float) -> None:
    """Fills in a `POINT`."""
    point.depletion = depletion
    point.growth, point.slope, point.shape_slope = production_slopes(curve, depletion, log_depletion)


@compiled
def _scaled(curve: Any, depletion: float) -> float:
    return production(curve, depletion * curve[1]) / curve[1]


@compiled
def pull_by_differences(law: Any, growth: Any, parameters: Any, points: Any, unfished_pull: float) -> None:
    """Passes the pulls on production and on ln unfished to the growth parameters."""
    for i in range(len(growth)):
        parameter = parameters[i]
        if parameter.slot < 0:
            continue
        step = _STEP * (parameter.value - parameter.origin)
        growth[i] = parameter.value + step
        above = curve_of(law, growth)
        growth[i] = parameter.value - step
        below = curve_of(law, growth)
        growth[i] = parameter.value
        change = unfished_pull * math.log(above[1] / below[1])
        for j in range(len(points)):
            point = points[j]
            change += point.pull * (_scaled(above, point.depletion) - _scaled(below, point.depletion))
        parameter.pull += change / (2 * _STEP)


@compiled
def pull_power_law(
    free_exponent: bool,
    rate_times_alpha: bool,
    k_is_power: bool,
    parameters: Any,
    points: Any,
    unfished_pull: float,
) -> None:
    """`pull_by_differences`, exactly."""
    rate_pull = exponent_pull = 0.0
    for j in range(len(points)):
        rate_pull += points[j].pull * points[j].growth
        exponent_pull += points[j].pull * points[j].shape_slope
    rate, size, alpha = parameters[0], parameters[1], parameters[2]
    rate.pull += rate_pull
    size.pull += unfished_pull / alpha.value if k_is_power else unfished_pull
    if free_exponent:
        alpha.pull += exponent_pull * (alpha.value - alpha.origin)
    if rate_times_alpha:
        alpha.pull += rate_pull * (1 - alpha.origin / alpha.value)
    if k_is_power:
        alpha.pull -= unfished_pull * size.log * (alpha.value - alpha.origin) / alpha.value**2
