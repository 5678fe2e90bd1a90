"""J, with its gradient and Hessian in the states."""

from __future__ import annotations

import math
from typing import Any

from fishkit import compiled
from fishkit_plugins.continuous_time.laplace import layout as at

_HALF_LOG_2PI = math.log(2 * math.pi) / 2


@compiled
def misfit(error: float, log_sd: float, robust: int, narrow: float, wide: float) -> tuple[float, ...]:
    """The negative log density of an error, its first three derivatives, and the first over the error.

    A robust one mixes two normals. `narrow` is the logit of the first's weight, and the second is 1 + e^wide
    times as wide.
    """
    precision = math.exp(-2 * log_sd)
    if not robust:
        return (
            _HALF_LOG_2PI + log_sd + precision * error * error / 2,
            precision * error,
            precision,
            0.0,
            precision,
        )
    width = 1 + math.exp(wide)
    loose = precision / (width * width)
    gap = precision - loose
    odds = math.exp(narrow - gap * error * error / 2) * width
    share = odds / (1 + odds)
    turn = share * (1 - share) * gap * gap * error
    weight = loose + share * gap
    cost = log_sd + loose * error * error / 2 + math.log(width * (1 + math.exp(narrow)) / (1 + odds))
    third = turn * ((1 - 2 * share) * gap * error * error - 3)
    return _HALF_LOG_2PI + cost, weight * error, weight - turn * error, third, weight


@compiled
def dynamics(model: Any, points: Any, path: Any, gradient: Any) -> float:
    """Runs the path, and starts `gradient` and the Hessian afresh with the terms of the dynamics.

    Each state's ½ ln 2π is left out, since the Laplace approximation takes it off again.
    """
    step, alpha = model[at.STEP], math.expm1(model[at.LOG_N])
    rate, variance = step * math.exp(model[at.LOG_R]), step * math.exp(2 * model[at.LOG_PROCESS_SD])
    stiff, walk = 1 / variance, math.exp(-2 * model[at.LOG_FISHING_SD]) / step
    x = path[0, 0]
    xx, gg = (
        1 / (model[at.START_X_SD] * model[at.START_X_SD]),
        1 / (model[at.START_G_SD] * model[at.START_G_SD]),
    )
    error, change = x - model[at.START_X], path[0, 1] - model[at.START_G]
    total = -math.log(xx * gg) / 2 - (len(points) - 1) * math.log(stiff * walk) / 2
    for i in range(len(points)):
        point = points[i]
        total += (xx * error * error + gg * change * change) / 2
        gradient[i, 0], gradient[i, 1] = xx * error, gg * change
        point.x, point.xx, point.gg = x, xx, gg
        point.xg = point.xx_rest = point.xg_rest = point.gg_rest = 0.0
        point.catch_share = point.catch_goes_on = point.catch_weight = point.catch_weight_rest = 0.0
        point.effort_share = point.effort_goes_on = point.effort_weight = point.effort_weight_rest = 0.0
        depletion = x - model[at.LOG_K]
        # exp is far quicker than expm1, and loses little away from Fox's curve.
        power = math.exp(alpha * depletion) - 1 if abs(alpha) > 0.01 else math.expm1(alpha * depletion)
        point.growth = -rate * (power / alpha if alpha != 0 else depletion)
        point.crowding = rate * (1 + power)
        point.fishing = fishing = step * point.fished * math.exp(path[i, 1])
        if i + 1 < len(points):
            xx, gg, slope = stiff, walk, point.crowding - 1
            error, change = path[i + 1, 0], path[i + 1, 1] - path[i, 1] - point.drift
            x += point.growth - fishing - variance / 2 + error
            gradient[i, 0] += stiff * error * slope
            gradient[i, 1] += stiff * error * fishing - walk * change
            point.xx += stiff * slope * slope
            point.xg = stiff * slope * fishing
            point.gg += stiff * fishing * fishing + walk
            point.xx_rest, point.gg_rest = stiff * error * alpha * point.crowding, stiff * error * fishing
    return total


@compiled
def observations(model: Any, points: Any, seen: Any, gradient: Any) -> float:
    """Adds the terms of the data, after `dynamics`."""
    total = 0.0
    for k in range(len(seen)):
        one = seen[k]
        first, amount = points[one.first], 0.0
        for i in range(one.first, one.stop):
            point = points[i]
            if one.kind == at.CATCH:
                point.catch_share = point.fishing * math.exp(point.x)
                amount += point.catch_share
            else:
                amount += point.fishing
        one.error = (first.x if one.kind == at.INDEX else math.log(amount)) - one.target
        cost, slope, curve, _, weight = misfit(
            one.error, one.log_sd, one.robust, model[at.NARROW], model[at.WIDE]
        )
        total += cost
        if one.kind == at.INDEX:
            gradient[one.first, 0] += slope
            first.xx += weight
            first.xx_rest += curve - weight
            continue
        for i in range(one.first, one.stop):
            point, goes_on = points[i], 1.0 if i + 1 < one.stop else 0.0
            if one.kind == at.CATCH:
                point.catch_share, point.catch_goes_on = point.catch_share / amount, goes_on
                part = slope * point.catch_share
                gradient[i, 0] += part
                point.xx_rest += part
                point.xg_rest += part
            else:
                point.effort_share, point.effort_goes_on = point.fishing / amount, goes_on
                part = slope * point.effort_share
            gradient[i, 1] += part
            point.gg_rest += part
        if one.kind == at.CATCH:
            first.catch_weight, first.catch_weight_rest = weight, curve - slope - weight
        else:
            first.effort_weight, first.effort_weight_rest = weight, curve - slope - weight
    return total
