"""The model's own answer: joint draws of the growth curve and the stock's path."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from fishkit import StepError
from fishkit_plugins.calibrated.kalman import (
    FMSY,
    IMPOSSIBLE,
    MSY,
    SHAPE,
    draw_paths,
    log_likelihoods,
)
from fishkit_plugins.calibrated.priors import Belief
from fishkit_plugins.calibrated.sampler import sample
from fishkit_plugins.calibrated.stock import Stock


@dataclass(frozen=True, eq=False)
class Posterior:
    """A row for each draw, in natural logarithms: `depletion` is B/K by year, and `scales` each index's qK."""

    stock: Stock
    points: Any
    depletion: Any
    scales: Any
    converged: bool

    @classmethod
    def of(cls, stock: Stock, belief: Belief, count: int, rng: np.random.Generator) -> Posterior:
        likelihood = partial(log_likelihoods, catch=stock.catch, seen=stock.seen)
        points, converged = sample(likelihood, belief, count, rng)
        if likelihood(points[:: max(count // 50, 1)]).min() <= IMPOSSIBLE:
            raise StepError("No stock could have given these catches and this index. Check both for slips.")
        depletion, scales = draw_paths(points, stock.catch, stock.seen, rng)
        return cls(stock, points, depletion[:, : len(stock.series) + 1], scales + stock.levels, converged)

    @property
    def alpha(self) -> Any:
        return np.expm1(self.points[:, SHAPE])

    @property
    def status(self) -> Any:
        """ln(B/Bmsy) by year."""
        return self.depletion + (self.points[:, SHAPE] / self.alpha)[:, None]

    @property
    def msy(self) -> Any:
        return self.points[:, MSY] + np.log(self.stock.unit)

    @property
    def fmsy(self) -> Any:
        return self.points[:, FMSY]
