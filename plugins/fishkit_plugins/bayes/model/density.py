"""The log posterior density and its gradient, on the unbounded coordinates that the sampler moves in.

The model is Meyer and Millar's (1999), with P = B/K and normal errors:
    ln P[t+1] = ln(P[t] + (production − catch[t])/K) + process error
    ln index[t] = ln(q·K·P[t]) + observation error

A position has a coordinate for each free parameter, then one for each state. Parameters' coordinates follow
what data determine: q times unfished biomass, and the stock's size times its productivity.
"""

from __future__ import annotations

import math
from typing import Any

from fishkit import compiled, curve_of
from fishkit_plugins.bayes.model.growth import growth_adjoint_by_differences, power_law_adjoint
from fishkit_plugins.bayes.model.layout import CompiledPosterior
from fishkit_plugins.bayes.model.states import backward_filter, backward_pass, forward_pass

# How far from a limit, in logarithms, a coordinate starts to bend away from its parameter.
SOFTNESS = 0.3
# Catches come from growth and from running the stock down, so data fix about K·(r + this/years).
RUN_DOWN = 2.5


@compiled
def _constrain(parameter: Any, position: Any, shift: float) -> float:
    """Sets a parameter from its coordinate. Returns the log of its prior density there."""
    parameter.adjoint = 0.0
    if parameter.slot < 0:
        return 0.0
    free = position[parameter.slot] + shift
    soft = min(SOFTNESS, (parameter.upper - parameter.lower) / 4)
    under, over = (parameter.lower - free) / soft, (free - parameter.upper) / soft
    near_lower, near_upper = math.log1p(math.exp(-abs(under))), math.log1p(math.exp(-abs(over)))
    log = min(max(free, parameter.lower), parameter.upper) + soft * (near_lower - near_upper)
    past_lower, past_upper = max(under, 0.0) + near_lower, max(over, 0.0) + near_upper
    clear_of_lower, clear_of_upper = math.exp(-past_lower), math.exp(-past_upper)
    parameter.stretch = clear_of_lower + clear_of_upper - 1
    parameter.bend = (clear_of_upper - clear_of_lower) / soft
    size, distance = math.exp(log), log - parameter.centre
    parameter.log, parameter.value = log, parameter.origin + size
    parameter.adjoint = parameter.power + parameter.scale / size - parameter.precision * distance
    total = parameter.power * log - parameter.scale / size - parameter.precision * distance**2 / 2
    if parameter.beta != 0:
        total += parameter.beta * math.log(-math.expm1(log))
        parameter.adjoint += parameter.beta * size / math.expm1(log)
    return total - past_lower - past_upper


@compiled
def _store_gradient(parameter: Any, gradient: Any) -> float:
    """Writes the adjoint of a parameter's coordinate, and returns it."""
    if parameter.slot < 0:
        return 0.0
    gradient[parameter.slot] = parameter.adjoint * parameter.stretch + parameter.bend
    return gradient[parameter.slot]


@compiled
def log_density(task: CompiledPosterior, position: Any, gradient: Any) -> float:
    """Up to a constant, or minus infinity. Fills `gradient`, and the task's records."""
    growth, parameters, states, observations = task.growth, task.parameters, task.states, task.observations
    start, process, first_q = parameters[len(growth)], parameters[len(growth) + 1], len(growth) + 2
    indices = (len(parameters) - first_q) // 2

    total = 0.0
    for i in range(len(growth)):
        if i != task.size_at:
            total += _constrain(parameters[i], position, 0.0)
    rate = parameters[task.rate_at].value if task.rate_at >= 0 else 0.0
    rate *= parameters[2].value if task.rate_times_alpha else 1.0
    productivity = rate + RUN_DOWN / len(states)
    total += _constrain(parameters[task.size_at], position, -math.log(productivity))
    for i in range(len(growth)):
        growth[i] = parameters[i].value
    curve = curve_of(task.law, growth)
    log_unfished, level = math.log(curve.unfished), 0.0
    for i in range(len(growth), len(parameters)):
        total += _constrain(parameters[i], position, parameters[i].anchor * log_unfished)
    for i in range(first_q, first_q + indices):
        level += parameters[i].share * (parameters[i].log + log_unfished)

    task.level[0] = level
    for year in range(len(states)):
        state = states[year]
        state.guide_log = state.reference - state.follow * level
        state.guide_depletion, state.precision, state.information = math.exp(state.guide_log), 0.0, 0.0
    for i in range(len(observations)):
        seen = observations[i]
        state, q = states[seen.first], parameters[first_q + seen.index]
        seen.precision = 1 / (parameters[first_q + indices + seen.index].value + seen.se_squared)
        seen.offset = seen.log - q.log - log_unfished - state.guide_log
        state.precision += seen.precision
        state.information += seen.precision * seen.offset
    sd = math.sqrt(process.value)
    backward_filter(curve, states, task.points, sd)
    log_start = start.log - start.anchor * log_unfished
    total += forward_pass(curve, states, task.points, sd, log_start, position)

    unfished_adjoint = 0.0
    for i in range(len(observations)):
        seen = observations[i]
        first, second = states[seen.first], states[seen.second]
        q, variance = parameters[first_q + seen.index], parameters[first_q + indices + seen.index]
        early, late = (1 - seen.late) * first.depletion, seen.late * second.depletion
        both = early + late
        log_seen = first.log if seen.first == seen.second else math.log(both)
        residual = seen.log - q.log - log_unfished - log_seen
        adjoint = residual * seen.precision
        total += (math.log(seen.precision) - residual * adjoint) / 2
        first.adjoint += adjoint * early / both
        second.adjoint += adjoint * late / both
        q.adjoint += adjoint
        unfished_adjoint += adjoint
        variance.adjoint += variance.value * (adjoint**2 - seen.precision) / 2
    if not math.isfinite(total):
        return -math.inf

    start_adjoint, catch_adjoint, level_adjoint, variance_adjoint = backward_pass(
        states, task.points, curve.unfished, sd, position, gradient
    )
    start.adjoint += start_adjoint
    process.adjoint += variance_adjoint
    for i in range(len(observations)):
        seen = observations[i]
        state, variance = states[seen.first], parameters[first_q + indices + seen.index]
        adjoint = state.information_adjoint * seen.precision
        parameters[first_q + seen.index].adjoint -= adjoint
        unfished_adjoint -= adjoint
        level_adjoint += state.follow * adjoint
        variance.adjoint -= (
            variance.value
            * seen.precision**2
            * (state.precision_adjoint + state.information_adjoint * seen.offset)
        )
    unfished_adjoint += catch_adjoint + level_adjoint - start.anchor * start_adjoint
    for i in range(len(growth), len(parameters)):
        parameters[i].adjoint += parameters[i].share * level_adjoint
        unfished_adjoint += parameters[i].anchor * _store_gradient(parameters[i], gradient)
    if task.power_law:
        power_law_adjoint(
            task.free_exponent,
            task.rate_times_alpha,
            task.k_is_power,
            parameters,
            task.points,
            unfished_adjoint,
        )
    else:
        growth_adjoint_by_differences(task.law, growth, parameters, task.points, unfished_adjoint)
    rate_adjoint = -_store_gradient(parameters[task.size_at], gradient) * rate / productivity
    if task.rate_at >= 0:
        parameters[task.rate_at].adjoint += rate_adjoint
    if task.rate_times_alpha:
        parameters[2].adjoint += rate_adjoint * (1 - parameters[2].origin / parameters[2].value)
    for i in range(len(growth)):
        _store_gradient(parameters[i], gradient)
    return total
