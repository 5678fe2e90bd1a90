"""The most likely states at given parameters, and the Laplace approximation about them."""

from __future__ import annotations

import copy
import math
from typing import Any

import numpy as np

from fishkit_plugins.continuous_time.laplace import banded, density, gradient
from fishkit_plugins.continuous_time.laplace import layout as at

_MOST_STEPS = 80
_SHORTEST_STEP = 1e-4
# Both are squared distances from the mode, in standard deviations. Within the second, rounding hides any gain.
_CONVERGED, _NEAR = 1e-12, 1e-5
_BY_POINT = ("points", "links", "own", "ahead", "_slope", "_noise", "_states", "_move")


class Mode:
    """A workspace. Fill in `model`, `points` and `seen`, and then `find`.

    `skew` is then the furthest that a state's mean lies from its mode, to first order. It grows without limit as
    the mode turns into a saddle, where ln det H falls without limit: a pit, in which the approximation is void.
    """

    def __init__(self, points: Any, seen: Any, model: Any) -> None:
        self.points, self.seen, self.model = points.copy(), seen.copy(), model.copy()
        size, self.skew = len(points), 0.0
        self.links, self.own, self.ahead = (
            np.empty((size, 4, 6)),
            np.empty((size, 4, 4)),
            np.empty((size, 4, 4)),
        )
        self.path, self._slope, self._noise, self._states, self._move, self._lean = np.zeros((6, size, 2))

    def part(self, points: int, seen: int) -> Mode:
        """The first so many points and observations, in the same memory."""
        part = copy.copy(self)
        for name in _BY_POINT:
            setattr(part, name, getattr(self, name)[:points])
        part.seen = self.seen[:seen]
        return part

    def find(self, path: Any) -> float:
        """L, by Newton's method from this path, or infinity if that finds no mode."""
        model, points, links = self.model, self.points, self.links
        cost = self._cost(path)
        for _ in range(_MOST_STEPS):
            exact = banded.factorise(model, points, 1.0, links)
            if not (math.isfinite(cost) and (exact or banded.factorise(model, points, 0.0, links))):
                break
            distance = banded.forward(points, links, self._slope, self._noise)
            if distance < _CONVERGED:
                self.path = path
                return cost + self._determinant() if exact else math.inf
            banded.backward(points, links, self._noise, self._states, self._move)
            # Far from the mode, the quadratic model can ask for absurd changes.
            length = 1.0 if distance < 1 else min(1.0, 3 / np.abs(self._states).max())
            while not (found := self._cost(tried := path - length * self._move)) < cost and distance > _NEAR:
                if (length := length / 3) < _SHORTEST_STEP:
                    return math.inf
            path, cost = tried, found
        return math.inf

    def adjoints(self, lean: Any = None) -> Any:
        """L's gradient in the settings of `model`, and in every drift, target and ln sd."""
        lean = self._lean if lean is None else lean
        out = np.empty(at.SETTINGS + len(self.points) + 2 * len(self.seen))
        gradient.dynamics_adjoints(self.model, self.points, self.path, self.own, self.ahead, lean, out)
        gradient.observation_adjoints(self.model, self.points, self.seen, lean, out)
        return out

    def response(self, weights: Any) -> tuple[float, Any]:
        """For a weighted sum of the states: its variance, and its mode's gradient in what `adjoints` lists."""
        variance, lean = self._solve(weights)
        return variance, self.adjoints(self._lean + lean) - self.adjoints()

    def deviations(self, rng: np.random.Generator, count: int) -> Any:
        """Draws of the states less their mode: the three columns of `states`, each of shape (count, points)."""
        noises = rng.standard_normal((count, *self._noise.shape))
        noises /= np.sqrt(np.column_stack([self.points["x_pivot"], self.points["g_pivot"]]))
        paths = np.empty_like(noises)
        for noise, path in zip(noises, paths, strict=True):
            banded.backward(self.points, self.links, noise, noise, path)
        return noises[..., 0], noises[..., 1], paths[..., 0]

    @property
    def states(self) -> Any:
        """At each point: x, g, and the process error of the step that leads to it."""
        return np.column_stack([self.points["x"], self.path[:, 1], self.path[:, 0]])

    def _cost(self, path: Any) -> float:
        total = density.dynamics(self.model, self.points, path, self._slope)
        return total + density.observations(self.model, self.points, self.seen, self._slope)

    def _solve(self, right: Any) -> tuple[float, Any]:
        solution = np.empty_like(right)
        size = banded.forward(self.points, self.links, right, self._noise)
        banded.backward(self.points, self.links, self._noise, solution, self._move)
        return size, solution

    def _determinant(self) -> float:
        """½ ln det H, carried to the exact mode to first order."""
        points = self.points
        banded.covariances(points, self.links, self.own, self.ahead)
        gradient.state_adjoints(
            self.model, points, self.seen, self.path, self.links, self.own, self.ahead, self._states
        )
        self._lean = self._solve(self._states)[1]
        self.skew = np.abs(self._lean).max()
        return np.log(points["x_pivot"] * points["g_pivot"]).sum() / 2 - np.vdot(self._lean, self._slope)
