"""The exact gradient of L = J + ½ ln det H.

With Σ = H⁻¹ held still, let S = ½ trace(ΣH), and let the `lean` be Σ ∂S/∂states. Then the gradient in anything
but the states is the partial derivative of J + S − lean · ∂J/∂states, which allows for the movement of the mode.
"""

from __future__ import annotations

import math
from typing import Any

from fishkit import compiled
from fishkit_plugins.continuous_time.laplace import layout as at
from fishkit_plugins.continuous_time.laplace.banded import carry
from fishkit_plugins.continuous_time.laplace.density import misfit

_STEP = 1e-5


@compiled
def _process(point: Any, own: Any, ahead: Any, i: int, alpha: float) -> tuple[float, ...]:
    """A process error's covariances with x and g, its variance, and twice its bias."""
    slope, fishing = point.crowding - 1, point.fishing
    with_x = slope * own[i, 0, 0] + fishing * own[i, 0, 1] + ahead[i, 0, 0]
    with_g = slope * own[i, 0, 1] + fishing * own[i, 1, 1] + ahead[i, 1, 0]
    with_next = slope * ahead[i, 0, 0] + fishing * ahead[i, 1, 0] + own[i + 1, 0, 0]
    bend = alpha * point.crowding * own[i, 0, 0] + fishing * own[i, 1, 1]
    return with_x, with_g, slope * with_x + fishing * with_g + with_next, bend


@compiled
def state_adjoints(
    model: Any, points: Any, seen: Any, path: Any, links: Any, own: Any, ahead: Any, out: Any
) -> None:
    """∂S/∂states. Also fills in each observation's `spread` and `bend`."""
    alpha, half = math.expm1(model[at.LOG_N]), math.exp(-2 * model[at.LOG_PROCESS_SD]) / model[at.STEP] / 2
    out[0, 0] = out[len(points) - 1, 1] = 0.0
    for i in range(len(points) - 1):
        point, error = points[i], path[i + 1, 0]
        with_x, with_g, _, bend = _process(point, own, ahead, i, alpha)
        curl = alpha * point.crowding * (2 * with_x + error * alpha * own[i, 0, 0])
        out[i, 0] += half * (curl + (point.crowding - 1) * bend)
        out[i, 1] = half * point.fishing * (2 * with_g + bend + error * own[i, 1, 1])
        out[i + 1, 0] = half * bend
    for k in range(len(seen)):
        one = seen[k]
        _, slope, curve, third, _ = misfit(
            one.error, one.log_sd, one.robust, model[at.NARROW], model[at.WIDE]
        )
        if one.kind == at.INDEX:
            one.spread, one.bend = own[one.first, 0, 0], 0.0
            out[one.first, 0] += third * one.spread / 2
            continue
        # A catch is of x + g, and an effort of g alone.
        has_x, rest = 1.0 if one.kind == at.CATCH else 0.0, 2 + one.kind
        mean = 0.0
        for i in range(one.first, one.stop):
            share = points[i].catch_share if has_x else points[i].effort_share
            mean += share * (has_x * (own[i, 0, 0] + 2 * own[i, 0, 1]) + own[i, 1, 1])
        one.spread = own[one.first, rest, rest]
        one.bend = mean - one.spread
        # The interval's whole sum, as it regresses on each z in turn.
        z = (0.0, 0.0, has_x, 1 - has_x)
        for i in range(one.first, one.stop):
            share = points[i].catch_share if has_x else points[i].effort_share
            variance = has_x * (own[i, 0, 0] + 2 * own[i, 0, 1]) + own[i, 1, 1]
            shared = -one.spread
            for j in range(4):
                shared += z[j] * (has_x * own[i, 0, j] + own[i, 1, j])
            adjoint = (
                third * one.spread
                + curve * one.bend
                + 2 * (curve - slope) * shared
                + slope * (variance - mean)
            )
            out[i, 0] += has_x * share * adjoint / 2
            out[i, 1] += share * adjoint / 2
            z = (
                carry(links, i, 0, *z),
                carry(links, i, 1, *z),
                carry(links, i, 2, *z),
                carry(links, i, 3, *z),
            )


@compiled
def dynamics_adjoints(model: Any, points: Any, path: Any, own: Any, ahead: Any, lean: Any, out: Any) -> None:
    """Starts `out` afresh: the adjoints of the settings of `model`, and then of each point's drift."""
    alpha, variance = math.expm1(model[at.LOG_N]), model[at.STEP] * math.exp(2 * model[at.LOG_PROCESS_SD])
    stiff, walk = 1 / variance, math.exp(-2 * model[at.LOG_FISHING_SD]) / model[at.STEP]
    rate = size = shape = process = fishing = 0.0
    for i in range(len(points) - 1):
        point, error = points[i], path[i + 1, 0]
        with_x, _, spread, bend = _process(point, own, ahead, i, alpha)
        crowding, depletion = point.crowding, point.x - model[at.LOG_K]
        moved = (crowding - 1) * lean[i, 0] + point.fishing * lean[i, 1] + lean[i + 1, 0]
        on_error, on_curl = stiff * (error + bend / 2 - moved), stiff * error * own[i, 0, 0] / 2
        on_crowding = stiff * (with_x - error * lean[i, 0]) + alpha * on_curl
        if abs(alpha * depletion) > 1e-4:
            in_shape = (depletion * crowding + point.growth) / alpha
        else:
            in_shape = crowding * depletion * depletion * (1 / 2 - alpha * depletion / 6)
        rate += on_crowding * crowding - on_error * point.growth
        size -= (on_error + alpha * on_crowding) * crowding
        shape += on_error * in_shape + (on_crowding * depletion + on_curl) * crowding
        process += 1 - stiff * (spread + error * (error + bend - 2 * moved)) + on_error * variance
        change, moved = path[i + 1, 1] - path[i, 1] - point.drift, lean[i + 1, 1] - lean[i, 1]
        spread = own[i, 1, 1] + own[i + 1, 1, 1] - 2 * ahead[i, 1, 1]
        fishing += 1 - walk * (spread + change * (change - 2 * moved))
        out[at.SETTINGS + i] = walk * (moved - change)
    out[at.SETTINGS + len(points) - 1] = out[at.NARROW] = out[at.WIDE] = 0.0
    out[at.LOG_R], out[at.LOG_K], out[at.LOG_N] = rate, size, shape * (1 + alpha)
    out[at.LOG_PROCESS_SD], out[at.LOG_FISHING_SD] = process, fishing
    for j in range(2):
        sd = model[at.START_X_SD + j]
        out[at.START_X + j] = (lean[0, j] - path[0, j] + model[at.START_X + j]) / (sd * sd)


@compiled
def observation_adjoints(model: Any, points: Any, seen: Any, lean: Any, out: Any) -> None:
    """Goes on with `out`: the adjoints of each observation's target, and then of each one's ln sd."""
    narrow, wide, place = model[at.NARROW], model[at.WIDE], at.SETTINGS + len(points)
    for k in range(len(seen)):
        one = seen[k]
        error, half, shift = one.error, one.spread / 2, one.bend / 2
        for i in range(one.first, one.stop):
            if one.kind == at.CATCH:
                shift -= points[i].catch_share * (lean[i, 0] + lean[i, 1])
            else:
                shift -= lean[i, 0] if one.kind == at.INDEX else points[i].effort_share * lean[i, 1]
        _, slope, curve, third, _ = misfit(error, one.log_sd, one.robust, narrow, wide)
        on_error = slope + curve * shift + third * half
        out[place + k] = -on_error
        out[place + len(seen) + k] = 1 - error * on_error - slope * shift - 2 * curve * half
        for j in range(4 * one.robust):
            nudge, which = _STEP if j % 2 else -_STEP, j // 2
            near = misfit(error, one.log_sd, one.robust, narrow + nudge * (1 - which), wide + nudge * which)
            out[at.NARROW + which] += (near[0] + near[1] * shift + near[2] * half) / (2 * nudge)
