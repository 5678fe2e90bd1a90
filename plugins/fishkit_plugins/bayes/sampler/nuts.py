"""The No-U-Turn sampler (Hoffman & Gelman 2014), with multinomial choice along the trajectory (Betancourt 2017).

Momenta are standard normal. `metric_root`, L, turns the parameters' momenta into velocities, so LLᵀ is their
inverse mass matrix. The states' coordinates are close to standard normal already, and have unit mass.

The posterior narrows sharply where a stock could only just have supplied its catches. There a leapfrog step is
split in two, four and so on until it conserves energy, as in WALNUTS (Bou-Rabee et al. 2025). A trajectory ends
at a step that would be split differently going back, which keeps the sampler reversible.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fishkit import compiled
from fishkit_plugins.bayes.model.density import log_density
from fishkit_plugins.bayes.model.layout import CompiledPosterior

# A step that changes the energy by more than this is split. It has diverged if the most pieces are too few.
_TOLERANCE = 1.0
_MOST_PIECES = 512
# The rows of one point of a trajectory. TRAVEL and FORCE are position and gradient in the momenta's terms.
_POSITION, _TRAVEL, _MOMENTUM, _FORCE = range(4)


@compiled
def _u_turn(trajectory: Any, early: int, late: int) -> bool:
    at_early = at_late = 0.0
    for i in range(trajectory.shape[2]):
        span = trajectory[late, _TRAVEL, i] - trajectory[early, _TRAVEL, i]
        at_early += span * trajectory[early, _MOMENTUM, i]
        at_late += span * trajectory[late, _MOMENTUM, i]
    return at_early < 0 or at_late < 0


@compiled
def _subtree_u_turn(trajectory: Any, early: int, late: int) -> bool:
    """Also looks across the join of the two halves, or a full circle could pass for no turn."""
    middle = (early + late) // 2
    return _u_turn(trajectory, early, late) or (
        late > early + 1 and (_u_turn(trajectory, early, middle + 1) or _u_turn(trajectory, middle, late))
    )


@compiled
def _set_gradient(trajectory: Any, at: int, metric_root: Any, gradient: Any) -> None:
    for i in range(len(gradient)):
        trajectory[at, _FORCE, i] = gradient[i] if i >= len(metric_root) else 0.0
    for i in range(len(metric_root)):
        for j in range(len(metric_root)):
            trajectory[at, _FORCE, j] += metric_root[i, j] * gradient[i]


@compiled
def _leapfrog(
    task: CompiledPosterior,
    trajectory: Any,
    last: int,
    at: Any,
    metric_root: Any,
    step: float,
    pieces: Any,
    position: Any,
    gradient: Any,
) -> float:
    """Leapfrogs from the point `last` of the trajectory to the point `at`. Returns the energy there."""
    step, energy = step / pieces, 0.0
    for _ in range(pieces):
        for i in range(len(position)):
            momentum = trajectory[last, _MOMENTUM, i] + step / 2 * trajectory[last, _FORCE, i]
            trajectory[at, _MOMENTUM, i] = momentum
            trajectory[at, _TRAVEL, i] = trajectory[last, _TRAVEL, i] + step * momentum
        for i in range(len(position)):
            velocity = trajectory[at, _MOMENTUM, i]
            if i < len(metric_root):
                velocity = 0.0
                for j in range(len(metric_root)):
                    velocity += metric_root[i, j] * trajectory[at, _MOMENTUM, j]
            position[i] = trajectory[at, _POSITION, i] = trajectory[last, _POSITION, i] + step * velocity
        energy, last = -log_density(task, position, gradient), at
        if energy == math.inf:
            break
        _set_gradient(trajectory, at, metric_root, gradient)
        for i in range(len(position)):
            trajectory[at, _MOMENTUM, i] += step / 2 * trajectory[at, _FORCE, i]
            energy += trajectory[at, _MOMENTUM, i] ** 2 / 2
    return energy


@compiled
def sample(
    task: CompiledPosterior,
    position: Any,
    metric_root: Any,
    step: float,
    target: float,
    max_depth: int,
    rng: Any,
    draws: Any,
) -> float:
    """Moves `position` once for each record of `draws`, and fills that in.

    With a `target` acceptance above 0 it tunes the step by dual averaging. Returns the step to use next.
    """
    # No trajectory reaches the array's first place, so it is spare.
    size, centre, spare = len(position), 1 << max_depth, np.int64(0)
    trajectory, energies, gradient = np.empty((2 * centre, 4, size)), np.empty(2 * centre), np.zeros(size)
    density = log_density(task, position, gradient)
    aim, shortfall, settled = math.log(2 * step), 0.0, math.log(step)
    for n in range(len(draws.diverged)):
        _set_gradient(trajectory, centre, metric_root, gradient)
        energy = -density
        for i in range(size):
            trajectory[centre, _POSITION, i], trajectory[centre, _TRAVEL, i] = position[i], 0.0
            trajectory[centre, _MOMENTUM, i] = rng.standard_normal()
            energy += trajectory[centre, _MOMENTUM, i] ** 2 / 2
        energies[centre] = energy
        early = late = chosen = centre
        weight, accepted, steps, stopped, diverged = 1.0, 0.0, 0, False, False
        for depth in range(max_depth):
            way = 1 if rng.random() < 0.5 else -1
            at = candidate = late if way > 0 else early
            new_weight = 0.0
            for leaf in range(1, (1 << depth) + 1):
                last, at, pieces = at, at + way, np.int64(1)
                energies[at] = _leapfrog(
                    task, trajectory, last, at, metric_root, way * step, pieces, position, gradient
                )
                # Tuning looks at the whole step, since splitting would hide one that is too long.
                accepted += math.exp(min(energy - energies[at], 0.0)) if math.isfinite(energies[at]) else 0.0
                steps += 1
                while not abs(energies[at] - energies[last]) <= _TOLERANCE:
                    if pieces == _MOST_PIECES:
                        stopped = diverged = True
                        break
                    pieces *= 2
                    energies[at] = _leapfrog(
                        task, trajectory, last, at, metric_root, way * step, pieces, position, gradient
                    )
                while pieces > 1 and not stopped:
                    pieces //= 2
                    back = _leapfrog(
                        task, trajectory, at, spare, metric_root, -way * step, pieces, position, gradient
                    )
                    stopped = abs(back - energies[at]) <= _TOLERANCE
                if stopped:
                    break
                leaf_weight = math.exp(energy - energies[at])
                new_weight += leaf_weight
                if rng.random() * new_weight < leaf_weight:
                    candidate = at
                block = 2
                while leaf % block == 0 and not stopped:
                    other = at - way * (block - 1)
                    stopped = _subtree_u_turn(trajectory, min(at, other), max(at, other))
                    block *= 2
                if stopped:
                    break
            if stopped:
                break
            if rng.random() * weight < new_weight:
                chosen = candidate
            weight += new_weight
            early, late = min(early, at), max(late, at)
            if _subtree_u_turn(trajectory, early, late):
                break
        for i in range(size):
            position[i] = trajectory[chosen, _POSITION, i]
        density = log_density(task, position, gradient)
        _record(task.parameters, task.states, position, gradient, draws, n)
        draws.diverged[n], draws.level[n] = diverged, task.level[0]
        if target > 0:
            shortfall += (target - accepted / steps - shortfall) / (n + 11)
            log_step = aim - math.sqrt(n + 1) / 0.1 * shortfall
            settled += (log_step - settled) / (n + 1) ** 0.75
            step = math.exp(log_step)
    return math.exp(settled)


@compiled
def _record(parameters: Any, states: Any, position: Any, gradient: Any, draws: Any, n: int) -> None:
    for i in range(draws.position.shape[1]):
        draws.position[n, i], draws.gradient[n, i] = position[i], gradient[i]
    for i in range(len(parameters)):
        draws.values[n, i] = parameters[i].value
    for year in range(len(states)):
        draws.depletion[n, year], draws.linked[n, year] = states[year].depletion, states[year].inverse_net > 0
