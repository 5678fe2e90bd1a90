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
def look_ahead(curve: Any, states: Any, points: Any, sd: float) -> None:
    """Adds later years' evidence to each state's `precision` and `information`."""
    years = len(states) - 1
    states[years].keep = 1 / (1 + sd**2 * states[years].precision)
    for year in range(years - 1, -1, -1):
        now, then = states[year], states[year + 1]
        above, below = points[years + 2 * year], points[years + 2 * year + 1]
        depletion, log, goal = now.guide_depletion, now.guide_log, then.guide_depletion
        grow(curve, above, depletion * _SPAN, log + _LOG_SPAN)
        grow(curve, below, depletion / _SPAN, log - _LOG_SPAN)
        high, low = above.depletion + above.growth, below.depletion + below.growth
        now.drift = ((high + low) / 2 - now.catch / curve[1]) / goal - 1
        now.carry = now.linked * (high - low) / (2 * _LOG_SPAN * goal)
        now.precision += now.carry**2 * then.keep * then.precision
        now.information += now.carry * then.keep * (then.information - then.precision * now.drift)
        now.keep = 1 / (1 + sd**2 * now.precision)


@compiled
def walk(
    curve: Any,
    states: Any,
    points: Any,
    sd: float,
    start: float,
    position: Any,
) -> float:
    """Fills in the path from ln depletion `start`. Returns the log density of its coordinates."""
    first, expected, total = len(position) - len(states), start, 0.0
    for year in range(len(states)):
        now = states[year]
        now.gap = expected - now.guide_log
        surprise = now.information - now.precision * now.gap
        now.noise = sd * now.keep * surprise + math.sqrt(now.keep) * position[first + year]
        now.log = expected + sd * now.noise
        now.depletion, now.pull = math.exp(now.log), 0.0
        total += (math.log(now.keep) - now.noise**2) / 2
        if year < len(states) - 1:
            grow(curve, points[year], now.depletion, now.log)
            net = now.depletion + points[year].growth - now.catch / curve[1]
            if not math.isfinite(net):
                return -math.inf
            now.inverse_net = 1 / net if net > FLOOR else 0.0
            expected = math.log(max(net, FLOOR))
    return total


@compiled
def pull_back(
    states: Any, points: Any, unfished: float, sd: float, position: Any, gradient: Any
) -> tuple[float, float, float, float]:
    """Reverses `walk` and `look_ahead`. Returns the pulls on the start, ln unfished, the level and ln variance."""
    years, first = len(states) - 1, len(position) - len(states)
    expected_pull = catch_pull = level_pull = variance_pull = 0.0
    for year in range(years, -1, -1):
        now = states[year]
        if year < years:
            point = points[year]
            point.pull = expected_pull * now.inverse_net
            now.pull += point.pull * (point.depletion + point.slope)
            catch_pull += point.pull * now.catch
        surprise, noise_pull = now.information - now.precision * now.gap, sd * now.pull - now.noise
        gradient[first + year] = noise_pull * math.sqrt(now.keep)
        variance_pull += sd / 2 * (now.noise * now.pull + noise_pull * now.keep * surprise)
        now.keep_pull = noise_pull * sd * surprise + (gradient[first + year] * position[first + year] + 1) / (
            2 * now.keep
        )
        now.information_pull = noise_pull * sd * now.keep
        now.precision_pull = -now.information_pull * now.gap
        level_pull -= now.follow * now.information_pull * now.precision
        expected_pull = now.pull - now.information_pull * now.precision
    for year in range(years + 1):
        now = states[year]
        through_keep = -now.keep_pull * (now.keep * sd) ** 2
        now.precision_pull += through_keep
        variance_pull += through_keep * now.precision
        if year < years:
            then = states[year + 1]
            evidence = then.information - then.precision * now.drift
            on_precision, on_information = now.precision_pull * now.carry, now.information_pull * now.carry
            then.precision_pull += then.keep * (on_precision * now.carry - on_information * now.drift)
            then.information_pull += then.keep * on_information
            then.keep_pull += on_precision * now.carry * then.precision + on_information * evidence
            drift_pull = -on_information * then.keep * then.precision
            carry_pull = then.keep * (2 * on_precision * then.precision + now.information_pull * evidence)
            level_pull += then.follow * (drift_pull * (now.drift + 1) + carry_pull * now.carry)
            goal = then.guide_depletion
            catch_pull += drift_pull * now.catch / goal
            for side in range(2):
                point = points[years + 2 * year + side]
                point.pull = (drift_pull + (1 - 2 * side) * now.linked * carry_pull / _LOG_SPAN) / (2 * goal)
                level_pull -= now.follow * point.pull * (point.depletion + point.slope)
    return expected_pull, catch_pull / unfished, level_pull, variance_pull
