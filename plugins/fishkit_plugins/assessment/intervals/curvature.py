"""The likelihood around a fit's optimum, and intervals from its curvature by the delta method.

For a quantity g of the parameters, var(g) = ∇gᵀ H⁻¹ ∇g, where H is the Hessian of the negative log-likelihood.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import stdtrit

from fishkit import Draws, Fit
from fishkit_plugins.assessment.fits import floors
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty

# Stands in for no information at all about a direction.
_WIDEST_ERROR = 1e4
_DRAWS = 1000
_CANDIDATES = 4000
_FEWEST_DRAWS = 100
# Over a wider interval those straight lines lead to impossible stocks, and so to false probabilities.
_WIDEST_SPAN = 100.0


def _short_steps(axes: Any) -> Any:
    """Rows of one standard error each, shortened for differencing."""
    lengths = np.linalg.norm(axes, axis=1, keepdims=True)
    return axes / lengths * np.clip(1e-3 * lengths, 1e-13, 1e-6)


class LikelihoodSurface:
    """An *offset* is a move from the optimum: in each free parameter, on a log scale if it is positive, and
    then in the ln q of each index whose q is estimated.

    A row of *outputs* holds every quantity, then biomass and F by year, on a log scale if they are positive.
    `inflation` multiplies every variance.
    """

    def __init__(self, fit: Fit, inflation: float = 1.0) -> None:
        assert fit.estimate.problem is not None and fit.estimate.point is not None
        self.fit, self.problem, self.point = fit, fit.estimate.problem, fit.estimate.point
        problem, self.inflation = self.problem, inflation
        self._positive = problem.lower > 0
        self._free = len(self.point)
        self._counts = np.diff(problem.edges)
        self._with_q = np.flatnonzero(problem.free_q)
        self.size = self._free + len(self._with_q)
        self.spare = len(problem.observed) - self.size
        self.t = float(stdtrit(self.spare, (1 + fit.options.level) / 2))
        unlimited = np.full(len(self._with_q), np.inf)
        self.lower = np.append(self._offset_to(problem.lower), -unlimited)
        self.upper = np.append(self._offset_to(problem.upper), unlimited)
        centre = self._draws(np.zeros((1, self.size)))
        self.parameters = list(centre.parameters)
        self.names = list(centre.quantities(fit.model))
        self._years = centre.f.shape[1]
        signed = [floors(fit.model).get(name, 0) < 0 for name in self.names]
        self._signed = np.append(signed, np.zeros(2 * self._years + 1, dtype=bool))

    def cost(self, offset: Any) -> float:
        cost, _, weights = self.problem.misfit(self._points(offset))
        shifts = offset[self._free :] ** 2 * self._q_weights(weights[:-1]) / self._counts[self._with_q]
        return cost + float(self._counts[self._with_q] @ np.log1p(shifts)) / 2

    def outputs(self, offsets: Any) -> Any:
        draws = self._draws(offsets)
        rows = np.column_stack([*draws.quantities(self.fit.model).values(), draws.biomass, draws.f])
        return np.where(self._signed, rows, np.log(np.maximum(rows, 1e-300)))

    def natural(self, outputs: Any) -> Any:
        return np.where(self._signed, outputs, np.where(outputs < -690, 0.0, np.exp(outputs)))

    @cached_property
    def root(self) -> Any:
        """R with R·Rᵀ the covariance of the offsets: the inverse of the expected Hessian."""
        weights = self.problem.misfit(self.point)[2][:-1]
        # Each pass differences along the last one's axes, which a very narrow valley needs.
        axes = 1e-4 * np.eye(self._free, self.size)
        for _ in range(3 if self._free else 0):
            steps = _short_steps(axes)
            ahead, behind = (
                [self.problem.misfit(p)[1][:-1] for p in self._points(s * steps)] for s in (1, -1)
            )
            changes = (
                np.nan_to_num(np.array(ahead) - np.array(behind), posinf=0, neginf=0) / 2 * np.sqrt(weights)
            )
            scale = np.linalg.norm(axes, axis=1) / np.linalg.norm(steps, axis=1)
            rows = np.hstack([changes * scale[:, None], axes / _WIDEST_ERROR])
            directions, sizes, _ = np.linalg.svd(rows, full_matrices=False)
            axes = (directions / np.maximum(sizes, 1e-15 * sizes[0])).T @ axes
        q_errors = self._q_weights(weights) ** -0.5
        q_axes = q_errors[:, None] * np.eye(self.size)[self._free :]
        # The maximum-likelihood variance is too small by the share of observations spent on parameters.
        return np.vstack([axes, q_axes]).T * np.sqrt(self.inflation * len(weights) / self.spare)

    def uncertainty(self, method: str, lower: Any, upper: Any, draws: Draws | None) -> Uncertainty:
        """From two rows of outputs."""
        limits, count = self.natural(np.array([lower, upper])), len(self.names)
        known = {
            name: tuple(pair)
            for name, pair in zip(self.names, limits.T, strict=False)
            if not np.isnan(pair).any()
        }
        return Uncertainty(method, known, limits[:, count : count + self._years + 1], draws)

    def as_draws(self, method: str, outputs: Any) -> Draws:
        rows = self.natural(outputs)
        parameters = {name: rows[:, self.names.index(name)].copy() for name in self.parameters}
        if len(self.fit.model.parameters) > 2:
            self._match_curves(parameters, dict(zip(self.names, rows.T, strict=False)))
        biomass, f = np.split(rows[:, len(self.names) :], [self._years + 1], axis=1)
        return Draws(method, parameters, biomass.copy(), f.copy())

    def _match_curves(self, parameters: dict[str, Any], drawn: dict[str, Any]) -> None:
        """Rescales each draw's size and rate so that its curve has the Bmsy and Fmsy that were drawn.

        With a free shape those are far from linear in the parameters, and it is they that the data determine.
        """
        model, free = self.fit.model, self.problem.names
        powered = model.k_is_power
        if "unfished" in free:
            parameters["K"], free = drawn["unfished"] ** parameters["alpha"], (*free, "K")
        size, rate = (
            next((p.name for p in model.parameters if p.kind == kind and p.name in free), None)
            for kind in ("biomass", "rate")
        )
        # One pass is exact for a power law.
        for _ in range(1 if model.power_law else 4):
            if size:
                ratio = drawn["bmsy"] / model.reference_points(parameters).bmsy
                parameters[size] *= ratio ** (parameters["alpha"] if powered else 1)
            if rate:
                parameters[rate] *= drawn["fmsy"] / model.reference_points(parameters).fmsy

    def _q_weights(self, weights: Any) -> Any:
        return np.add.reduceat(weights, self.problem.edges[:-1])[self._with_q]

    def _offset_to(self, point: Any) -> Any:
        return np.where(self._positive, np.log(np.abs(point / self.point)), point - self.point)

    def _points(self, offsets: Any) -> Any:
        moves = offsets[..., : self._free]
        return np.where(self._positive, self.point * np.exp(moves), self.point + moves)

    def _draws(self, offsets: Any) -> Draws:
        shifts = np.zeros((len(offsets), len(self._counts)))
        shifts[:, self._with_q] = offsets[:, self._free :]
        observed = self.problem.observed + np.repeat(shifts, self._counts, axis=1)
        return self.problem.draws(self._points(offsets), "surface", observed)


def hessian_uncertainty(surface: LikelihoodSurface, rng: np.random.Generator) -> Uncertainty:
    axes = surface.root.T
    steps = _short_steps(axes)
    outputs = surface.outputs(np.vstack([np.zeros(surface.size), steps, -steps]))
    centre, ahead, behind = np.split(outputs, [1, 1 + surface.size])
    # The change in each output for one standard error along each axis.
    slopes = (ahead - behind) / 2 * (np.linalg.norm(axes, axis=1) / np.linalg.norm(steps, axis=1))[:, None]
    half_width = surface.t * np.linalg.norm(slopes, axis=0)

    # Student's t, as the intervals use. Outputs follow the same straight lines, since running the
    # catches through parameters just off the ridge would collapse the stock.
    spread = np.sqrt(surface.spare / rng.chisquare(surface.spare, (_CANDIDATES, 1)))
    errors = spread * rng.standard_normal((_CANDIDATES, surface.size))
    offsets = errors @ axes
    errors = errors[((offsets >= surface.lower) & (offsets <= surface.upper)).all(axis=1)][:_DRAWS]
    found = surface.uncertainty("hessian", centre[0] - half_width, centre[0] + half_width, None)
    widest = np.nanmax([found.span(name) for name in ("msy", "bmsy", "b_bmsy", "f_fmsy")])
    if len(errors) < _FEWEST_DRAWS or not widest < _WIDEST_SPAN:
        return found
    return replace(found, draws=surface.as_draws("hessian", centre + errors @ slopes))
