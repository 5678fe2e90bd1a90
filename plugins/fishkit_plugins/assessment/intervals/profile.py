"""Profile-likelihood intervals: the least and greatest value of each quantity where the likelihood is near its best.

With n observations and p parameters, that is where −ln L is within (n/2)·ln(1 + t²/(n − p)) of its minimum.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import minimize

from fishkit import Caveat, Context, Draws
from fishkit_plugins.assessment.intervals.curvature import LikelihoodSurface
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty

_STEP = 1e-7
_SLACK = 1e-5
_PASSES = 2
_PROGRESS = "Finding the ends of each interval"


def profile_uncertainty(surface: LikelihoodSurface, draws: Draws | None, context: Context) -> Uncertainty:
    region = _Region(surface)
    # F by year has no interval of its own.
    count = len(region.lowest) - len(surface.problem.series)
    for done in range(_PASSES * count):
        context.progress(_PROGRESS, done, _PASSES * count)
        for sign in (1, -1):
            region.push(done % count, sign)
    context.progress(_PROGRESS, 1, 1)
    found = surface.uncertainty("profile", region.lowest, region.highest, draws)
    if not region.limited:
        return found
    names = ", ".join(name for name in surface.problem.names if name in region.limited)
    message = f"The profile reaches the limits on {names}, so those limits, not the data, end some intervals."
    return replace(found, notes=[Caveat("profile-at-bound", message)])


class _Region:
    """Keeps the extremes over every point met inside the region, so that no search can undo another's find."""

    def __init__(self, surface: LikelihoodSurface) -> None:
        self.surface = surface
        centre = np.zeros(surface.size)
        # The F test's threshold, which tends to χ²/2 in a long series.
        observations = len(surface.problem.observed)
        self.ceiling = surface.cost(centre) + observations / 2 * np.log1p(
            surface.inflation * surface.t**2 / surface.spare
        )
        self.lowest, self.highest = (surface.outputs(centre[None])[0] for _ in range(2))
        self._where = {sign: np.zeros((len(self.lowest), surface.size)) for sign in (1, -1)}
        self.limited: set[str] = set()
        # The search sees a round region, unless the data leave a direction free.
        self._basis = surface.root / np.maximum(np.linalg.norm(surface.root, axis=0), 1.0)

    def push(self, column: int, sign: int) -> None:
        """Minimises sign × one output, from the best point known for it."""
        surface, basis = self.surface, self._basis
        length = _STEP / np.linalg.norm(basis, axis=0).min() ** 0.5
        stencil = length * np.vstack([np.zeros(surface.size), basis.T])

        def value_and_slope(z: Any, scale: Any = 1) -> tuple[float, Any]:
            values = sign * surface.outputs(self._inside(z) + stencil)[:, column] / scale
            return values[0], (values[1:] - values[0]) / length

        start = np.linalg.solve(basis, self._where[sign][column])
        scale = np.linalg.norm(value_and_slope(start)[1])
        if not scale > 1e-7:
            return
        limited = np.isfinite(surface.lower)
        rows = np.vstack([basis[limited], -basis[limited]])
        edges = np.append(surface.lower[limited], -surface.upper[limited])
        constraints: Any = [
            {"type": "ineq", "fun": self._room},
            {"type": "ineq", "fun": lambda z: rows @ z - edges, "jac": lambda z: rows},
        ]
        options: Any = {"maxiter": 150, "ftol": 1e-7, "eps": 1e-6}
        minimize(
            value_and_slope, start, (scale,), "SLSQP", jac=True, constraints=constraints, options=options
        )

    def _inside(self, z: Any) -> Any:
        return np.clip(self._basis @ z, self.surface.lower, self.surface.upper)

    def _room(self, z: Any) -> float:
        offset = self._inside(z)
        room = self.ceiling - self.surface.cost(offset)
        if room >= -_SLACK:
            self._record(offset)
        # A collapsing stock costs millions, which would wreck the search's model of the region.
        return float(np.arcsinh(max(room, -1e12)))

    def _record(self, offset: Any) -> None:
        surface = self.surface
        outputs = surface.outputs(offset[None])[0]
        self._where[1][outputs < self.lowest] = self._where[-1][outputs > self.highest] = offset
        self.lowest, self.highest = np.fmin(self.lowest, outputs), np.fmax(self.highest, outputs)
        at_limit = np.minimum(offset - surface.lower, surface.upper - offset) < 1e-6
        self.limited.update(name for name, hit in zip(surface.problem.names, at_limit, strict=False) if hit)
