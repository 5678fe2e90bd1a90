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
    return production(curve, depletion * curve.unfished) / curve.unfished


@compiled
def growth_adjoint_by_differences(
    law: Any, growth: Any, parameters: Any, points: Any, unfished_adjoint: float
) -> None:
    """Passes the adjoints of production and of ln unfished to the growth parameters."""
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
        change = unfished_adjoint * math.log(above.unfished / below.unfished)
        for j in range(len(points)):
            point = points[j]
            change += point.adjoint * (_scaled(above, point.depletion) - _scaled(below, point.depletion))
        parameter.adjoint += change / (2 * _STEP)


@compiled
def power_law_adjoint(
    free_exponent: bool,
    rate_times_alpha: bool,
    k_is_power: bool,
    parameters: Any,
    points: Any,
    unfished_adjoint: float,
) -> None:
    """`growth_adjoint_by_differences`, exactly."""
    rate_adjoint = exponent_adjoint = 0.0
    for j in range(len(points)):
        rate_adjoint += points[j].adjoint * points[j].growth
        exponent_adjoint += points[j].adjoint * points[j].shape_slope
    rate, size, alpha = parameters[0], parameters[1], parameters[2]
    rate.adjoint += rate_adjoint
    size.adjoint += unfished_adjoint / alpha.value if k_is_power else unfished_adjoint
    if free_exponent:
        alpha.adjoint += exponent_adjoint * (alpha.value - alpha.origin)
    if rate_times_alpha:
        alpha.adjoint += rate_adjoint * (1 - alpha.origin / alpha.value)
    if k_is_power:
        alpha.adjoint -= unfished_adjoint * size.log * (alpha.value - alpha.origin) / alpha.value**2
