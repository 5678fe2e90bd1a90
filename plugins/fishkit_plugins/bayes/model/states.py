"""The stock's path as a function of standard normal coordinates, and the reverse pass for its gradient.

Sampling biomass itself fails when process error is small, and sampling the errors fails when the index is
precise. So a *guide*, a linear model around a reference path, is filtered backwards to say what this and
later years' observations imply about each state. Each error is then its conditional mean under the guide,
plus its conditional spread times a coordinate. The dynamics and the likelihood stay exact: a poor guide
slows the sampler, and changes no answer.

The guide's ln depletion is reference − follow·level, where the level is the mean of ln(q·unfished). `follow` is
near 1 where an index pins the state down, and near 0 where priors do. `carry` is how much of a departure from
the guide lasts into the next year. A year is `linked` (1, or else 0) to the next unless the stock usually falls
to the floor, which forgets the past.
"""

from __future__ import annotations

import math
from typing import Any

from fishkit import compiled
from fishkit_plugins.bayes.model.growth import grow

FLOOR = 0.001
# The guide's slope is a chord this far each side of the reference, so its gradient needs no second derivatives.
_LOG_SPAN = 0.01
_SPAN = math.exp(_LOG_SPAN)


@compiled
def backward_filter(curve: Any, states: Any, points: Any, sd: float) -> None:
    """The backward information filter: adds later years' data to each state's `precision` and `information`."""
    years = len(states) - 1
    states[years].keep = 1 / (1 + sd**2 * states[years].precision)
    for year in range(years - 1, -1, -1):
        now, then = states[year], states[year + 1]
        above, below = points[years + 2 * year], points[years + 2 * year + 1]
        depletion, log, goal = now.guide_depletion, now.guide_log, then.guide_depletion
        grow(curve, above, depletion * _SPAN, log + _LOG_SPAN)
        grow(curve, below, depletion / _SPAN, log - _LOG_SPAN)
        high, low = above.depletion + above.growth, below.depletion + below.growth
        now.drift = ((high + low) / 2 - now.catch / curve.unfished) / goal - 1
        now.carry = now.linked * (high - low) / (2 * _LOG_SPAN * goal)
        now.precision += now.carry**2 * then.keep * then.precision
        now.information += now.carry * then.keep * (then.information - then.precision * now.drift)
        now.keep = 1 / (1 + sd**2 * now.precision)


@compiled
def forward_pass(curve: Any, states: Any, points: Any, sd: float, start: float, position: Any) -> float:
    """Fills in the path from ln depletion `start`. Returns the log density of its coordinates."""
    first, expected, total = len(position) - len(states), start, 0.0
    for year in range(len(states)):
        now = states[year]
        now.gap = expected - now.guide_log
        innovation = now.information - now.precision * now.gap
        now.noise = sd * now.keep * innovation + math.sqrt(now.keep) * position[first + year]
        now.log = expected + sd * now.noise
        now.depletion, now.adjoint = math.exp(now.log), 0.0
        total += (math.log(now.keep) - now.noise**2) / 2
        if year < len(states) - 1:
            grow(curve, points[year], now.depletion, now.log)
            net = now.depletion + points[year].growth - now.catch / curve.unfished
            if not math.isfinite(net):
                return -math.inf
            now.inverse_net = 1 / net if net > FLOOR else 0.0
            expected = math.log(max(net, FLOOR))
    return total


@compiled
def backward_pass(
    states: Any, points: Any, unfished: float, sd: float, position: Any, gradient: Any
) -> tuple[float, float, float, float]:
    """Reverses `forward_pass` and `backward_filter`.

    Returns the adjoints of the start, ln unfished, the level and ln variance.
    """
    years, first = len(states) - 1, len(position) - len(states)
    expected_adjoint = catch_adjoint = level_adjoint = variance_adjoint = 0.0
    for year in range(years, -1, -1):
        now = states[year]
        if year < years:
            point = points[year]
            point.adjoint = expected_adjoint * now.inverse_net
            now.adjoint += point.adjoint * (point.depletion + point.slope)
            catch_adjoint += point.adjoint * now.catch
        innovation, noise_adjoint = now.information - now.precision * now.gap, sd * now.adjoint - now.noise
        gradient[first + year] = noise_adjoint * math.sqrt(now.keep)
        variance_adjoint += sd / 2 * (now.noise * now.adjoint + noise_adjoint * now.keep * innovation)
        now.keep_adjoint = noise_adjoint * sd * innovation + (
            gradient[first + year] * position[first + year] + 1
        ) / (2 * now.keep)
        now.information_adjoint = noise_adjoint * sd * now.keep
        now.precision_adjoint = -now.information_adjoint * now.gap
        level_adjoint -= now.follow * now.information_adjoint * now.precision
        expected_adjoint = now.adjoint - now.information_adjoint * now.precision
    for year in range(years + 1):
        now = states[year]
        through_keep = -now.keep_adjoint * (now.keep * sd) ** 2
        now.precision_adjoint += through_keep
        variance_adjoint += through_keep * now.precision
        if year < years:
            then = states[year + 1]
            evidence = then.information - then.precision * now.drift
            on_precision, on_information = (
                now.precision_adjoint * now.carry,
                now.information_adjoint * now.carry,
            )
            then.precision_adjoint += then.keep * (on_precision * now.carry - on_information * now.drift)
            then.information_adjoint += then.keep * on_information
            then.keep_adjoint += on_precision * now.carry * then.precision + on_information * evidence
            drift_adjoint = -on_information * then.keep * then.precision
            carry_adjoint = then.keep * (
                2 * on_precision * then.precision + now.information_adjoint * evidence
            )
            level_adjoint += then.follow * (drift_adjoint * (now.drift + 1) + carry_adjoint * now.carry)
            goal = then.guide_depletion
            catch_adjoint += drift_adjoint * now.catch / goal
            for side in range(2):
                point = points[years + 2 * year + side]
                point.adjoint = (drift_adjoint + (1 - 2 * side) * now.linked * carry_adjoint / _LOG_SPAN) / (
                    2 * goal
                )
                level_adjoint -= now.follow * point.adjoint * (point.depletion + point.slope)
    return expected_adjoint, catch_adjoint / unfished, level_adjoint, variance_adjoint
