"""The BFGS quasi-Newton search within limits (Nocedal & Wright 2006), ended by Newton's method.

scipy's searches do not serve: this objective has no value in places, each call needs the last one's path, and a
refit must start with the last fit's curvature.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fishkit_plugins.continuous_time.model.objective import Objective, ObjectiveValue

_MOST_STEPS, _ROUNDS = 200, 4
_LONGEST_STEP, _SHORTEST_STEP = 1.0, 1e-6
# Squared distances from a minimum, in standard errors: to measure the curvature, to stop, to count as converged,
# and to be sure of ending where another search did.
_CLOSE, _EXACT, _CONVERGED, _SAME = 1e-7, 1e-6, 1e-3, 0.5
_DIFFERENCE = 3e-3
# A `Mode.skew` that marks a pit, and how often a search may turn back from one or from a point with no value.
_PIT, _MOST_RETREATS = 500.0, 8


@dataclass(frozen=True, eq=False)
class Minimum:
    """`free` marks the coordinates that are neither fixed nor at a limit, and `hessian` is right for those.

    `moves`, shape (points, 3, coordinates), is the derivative of `Mode.states`.
    """

    point: ObjectiveValue
    free: Any
    hessian: Any
    moves: Any = None
    curved: bool = False
    converged: bool = False

    @cached_property
    def root(self) -> Any:
        """R, of shape (coordinates, free), such that the covariance is RR'."""
        root = np.zeros((len(self.free), self.free.sum()))
        root[self.free] = np.linalg.inv(np.linalg.cholesky(self.hessian[np.ix_(self.free, self.free)])).T
        return root

    def attracts(self, point: ObjectiveValue) -> bool:
        """Whether a search that has come here will end at this optimum."""
        if not self.converged or not 0 < point.value - self.point.value + _EXACT < _SAME:
            return False
        gap = point.theta - self.point.theta
        return bool(gap @ self.hessian @ gap < _SAME)


def minimise(
    objective: Objective, theta: Any, path: Any, hessian: Any = None, known: Sequence[Minimum] = ()
) -> Minimum | None:
    """None if the start has no value, and one of `known` as soon as the search is bound for it."""
    point = objective(theta, path)
    if not math.isfinite(point.value):
        return None
    hessian = _first_hessian(objective) if hessian is None else hessian
    for _ in range(_ROUNDS):
        before = point.value
        point, hessian, lost = _descend(objective, point, hessian, known)
        if lost:
            return Minimum(point, _free(objective, point), hessian)
        for optimum in known:
            if optimum.attracts(point):
                return optimum
        found, distance = measure_hessian(objective, point, hessian, _free(objective, point))
        if (
            (found.curved and distance < _EXACT)
            or found.moves is None
            or (_ and before - point.value < _EXACT)
        ):
            break
        hessian = found.hessian
    return found


def _first_hessian(objective: Objective) -> Any:
    """A guess. Above all, the data know qK far better than they know K."""
    parameters, grid = objective.parameters, objective.grid
    hessian = np.diag([20.0 if name in ("m", "r") else 5.0 for name in parameters.names])
    size = parameters.forms["K"][:-2]
    for name in parameters.names:
        if name.startswith("q_"):
            product = parameters.forms[name][:-2] + size
            hessian += 30 * np.outer(product, product)
    return hessian * max(1.0, len(grid.seen) / 50)


def _free(objective: Objective, point: ObjectiveValue) -> Any:
    lower, upper = objective.parameters.lower, objective.parameters.upper
    return ~(
        ((point.theta <= lower) & (point.gradient >= 0)) | ((point.theta >= upper) & (point.gradient <= 0))
    )


def _descend(
    objective: Objective, point: ObjectiveValue, hessian: Any, known: Sequence[Minimum]
) -> tuple[ObjectiveValue, Any, bool]:
    """Where it stops, the Hessian that it has learnt, and whether it is sliding into a pit."""
    lower, upper, retreats = objective.parameters.lower, objective.parameters.upper, 0
    for _ in range(_MOST_STEPS):
        free, step = _free(objective, point), np.zeros(len(lower))
        step[free] = -np.linalg.solve(hessian[free][:, free], point.gradient[free])
        if not -(step @ point.gradient) > _CLOSE or any(optimum.attracts(point) for optimum in known):
            break
        step *= min(1.0, _LONGEST_STEP / np.abs(step).max())
        while True:
            tried = objective(np.minimum(np.maximum(point.theta + step, lower), upper), point.path)
            moved = tried.theta - point.theta
            promised, gained = -(moved @ point.gradient), point.value - tried.value
            if gained == -math.inf or (gained > 0 and tried.skew > max(_PIT, point.skew)):
                gained, retreats = -math.inf, retreats + 1
            elif gained > max(1e-4 * promised, 0):
                break
            # The minimum of a parabola, within reason.
            step *= min(max(promised / (2 * (promised - gained)), 0.1), 0.5) if promised > gained else 0.5
            if retreats > _MOST_RETREATS or not np.abs(step).max() > _SHORTEST_STEP:
                return point, hessian, retreats > _MOST_RETREATS
        hessian, point = _bfgs_update(hessian, moved, tried.gradient - point.gradient), tried
    return point, hessian, False


def _bfgs_update(hessian: Any, step: Any, change: Any) -> Any:
    """BFGS, with Powell's damping to keep it positive definite."""
    expected = hessian @ step
    foreseen, found = step @ expected, step @ change
    if found < 0.2 * foreseen:
        change = expected + 0.8 * foreseen / (foreseen - found) * (change - expected)
        found = 0.2 * foreseen
    return hessian + change[:, None] * (change / found) - expected[:, None] * (expected / foreseen)


def measure_hessian(
    objective: Objective, point: ObjectiveValue, guess: Any, free: Any
) -> tuple[Minimum, float]:
    """The Hessian by differences along the axes of a guess at it, and the squared distance left to go."""
    size, block = len(point.theta), np.ix_(free, free)
    curvatures, axes = np.linalg.eigh(guess[block])
    steps = np.zeros((free.sum(), size))
    steps[:, free] = (axes * _DIFFERENCE / np.sqrt(np.maximum(curvatures, 1.0))).T
    changes, shifts = np.empty_like(steps), np.empty((len(steps), len(point.path), 3))
    for i, step in enumerate(steps):
        above, states = objective(point.theta + step, point.path), objective.mode.states
        below = above if above.path is None else objective(point.theta - step, 2 * point.path - above.path)
        if below.path is None:
            return Minimum(point, free, guess), math.inf
        changes[i], shifts[i] = (above.gradient - below.gradient) / 2, (states - objective.mode.states) / 2
    inverse = np.linalg.inv(steps[:, free])
    measured = inverse @ changes[:, free]
    curvatures, axes = np.linalg.eigh((measured + measured.T) / 2)
    curved = bool((curvatures > 1e-6).all())
    curvatures = np.maximum(np.abs(curvatures), 1e-6)
    hessian, moves = np.diag(np.diag(guess)), np.zeros((len(point.path), 3, size))
    hessian[block], moves[..., free] = (axes * curvatures) @ axes.T, np.moveaxis(shifts, 0, -1) @ inverse.T
    distance = float(((point.gradient[free] @ axes) ** 2 / curvatures).sum())
    return Minimum(point, free, hessian, moves, curved, curved and distance < _CONVERGED), distance
