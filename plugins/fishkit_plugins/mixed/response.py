"""The long run as a smooth function of the multipliers, and the search for the best of them.

Each species is run forward once, over a grid of levels. A search then only reads those curves, so its cost hardly
grows with the number of gears.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import Bounds, LinearConstraint, minimize

from fishkit_plugins.mixed.fishery import MixedFishery
from fishkit_plugins.mixed.species import DEPLETED, Array, Species

# Closer together where fishing is light, since a heavily fished species does best there.
_GRID = np.array(
    [0, 0.05, 0.1, 0.17, 0.25, 0.35, 0.45, 0.55, 0.7, 0.85, 1, 1.15, 1.35, 1.6, 2, 2.5, 3.2, 4, 5, 7, 10]
)
_HALVINGS = 8
_TOLERANCE = 1e-7
_STOPPING = {"ftol": 1e-13, "maxiter": 500}


@dataclass(frozen=True, eq=False)
class Aim:
    """`worth` of a unit of each catch, shape (species, gears), less `spending` at a multiplier of 1."""

    worth: Array
    spending: Array | float = 0.0


@dataclass(frozen=True, eq=False)
class Response:
    """`cubics`, shape (4, intervals, species), give the median long-run catch over the level, between `levels`.

    `limits` has the highest level at which each species stays within the risk, and is infinite if none passes it.
    """

    fishery: MixedFishery
    levels: Array
    cubics: Array
    limits: Array

    @classmethod
    def of(cls, fishery: MixedFishery, highest: float, risk: float, years: int) -> Response:
        levels = _GRID[: np.searchsorted(_GRID, max(highest, 2)) + 1]
        rates, limits = [], []
        for species in fishery.species:
            future = species.future(levels, years)
            rates.append(np.median(future.rate, axis=1))
            limits.append(_limit(species, levels, future.status, risk, years))
        return cls(fishery, levels, PchipInterpolator(levels, np.transpose(rates)).c, np.array(limits))

    def value(self, aim: Aim, multipliers: Array) -> tuple[float, Array]:
        """The aim in the long run, and its gradient."""
        shares, levels = self.fishery.shares, self.fishery.levels(multipliers)
        interval = np.clip(np.searchsorted(self.levels, levels) - 1, 0, len(self.levels) - 2)
        (a, b, c, d), x = self.cubics[:, interval, np.arange(len(levels))], levels - self.levels[interval]
        rate, slope = ((a * x + b) * x + c) * x + d, (3 * a * x + 2 * b) * x + c
        taken = shares * aim.worth
        direct = rate @ taken - aim.spending
        return float(direct @ multipliers), direct + (slope * (taken @ multipliers)) @ shares

    def best(
        self,
        aim: Aim,
        lower: Array,
        upper: Array,
        inertia: float,
        starts: Sequence[Array],
        limits: Array | None = None,
    ) -> Array:
        """The multipliers that give most, with each species' level within `limits`, which the first start must be.

        A change of m − 1 counts as a loss of `inertia`·(m − 1)² of the gear's recent value.
        """
        fishery = self.fishery
        values = (fishery.catch * aim.worth).sum(axis=0)
        total = values.sum()
        weights = np.maximum(values / total, 1e-6)
        # In these units the search sees small gears and large ones alike.
        scale = np.sqrt(weights)

        def loss(point: Array) -> tuple[float, Array]:
            change = point / scale - 1
            value, gradient = self.value(aim, change + 1)
            slope = 2 * inertia * weights * change - gradient / total
            return inertia * weights @ change**2 - value / total, slope / scale

        limits = np.full(len(fishery.species), np.inf) if limits is None else limits
        near = fishery.levels(upper) > limits
        rows, ceiling = fishery.shares[near] / scale, limits[near]
        within = {
            "bounds": Bounds(lower * scale, upper * scale),
            "constraints": [LinearConstraint(rows, ub=ceiling)] if near.any() else [],
        }
        found = [np.clip(start, lower, upper) * scale for start in starts]
        if (lower < upper).any():
            search: Any = partial(minimize, loss, jac=True, method="SLSQP", options=_STOPPING)
            found += [search(start, **within).x for start in found]
        allowed = [point for point in found if (rows @ point <= ceiling + _TOLERANCE).all()]
        return np.clip((min(allowed, key=lambda point: loss(point)[0]) / scale).round(6), lower, upper)

    def best_common(self, aim: Aim, lower: Array, upper: Array, limits: Array | None = None) -> Array:
        """The best multipliers that are alike for every gear, as far as its bounds allow."""
        tried = np.clip(np.linspace(lower.min(), upper.max(), 201)[:, None], lower, upper)
        if limits is not None:
            tried = tried[: max((self.fishery.levels(tried) <= limits + _TOLERANCE).all(axis=1).sum(), 1)]
        return max(tried, key=lambda multipliers: self.value(aim, multipliers)[0])


def _limit(species: Species, levels: Array, status: Array, risk: float, years: int) -> float:
    """The highest level at which no more than the share `risk` of the draws end depleted, by bisection."""
    at_risk = (status < DEPLETED).mean(axis=1) > risk
    if at_risk[0] or not at_risk.any():
        return 0.0 if at_risk[0] else np.inf
    safe, unsafe = levels[at_risk.argmax() - 1], levels[at_risk.argmax()]
    for _ in range(_HALVINGS):
        middle = (safe + unsafe) / 2
        over = (species.future(np.array([middle]), years).status < DEPLETED).mean() > risk
        safe, unsafe = (safe, middle) if over else (middle, unsafe)
    # The multipliers are rounded, which must not cross the limit.
    return float(safe) * (1 - 100 * _TOLERANCE)
