"""Stocks in the user's units: the draws, and one central stock."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from fishkit import Draws
from fishkit_plugins.calibrated.model.kalman import INDEX, NOISE
from fishkit_plugins.calibrated.model.knowledge import FASTEST
from fishkit_plugins.calibrated.model.posterior import Answer, Posterior, Sets
from fishkit_plugins.calibrated.model.smoother import Paths
from fishkit_plugins.calibrated.model.stock import Stock


class Versions(NamedTuple):
    """Versions of the stock, along the last axis. All but `alpha` and the variances are logarithms.

    `status` is B/Bmsy by year. Each index is its `scales` times B/Bmsy.
    """

    alpha: Any
    fmsy: Any
    msy: Any
    status: Any
    scales: Any
    process: Any
    noise: Any

    @classmethod
    def of(cls, sets: Sets, paths: Paths) -> Versions:
        own = sets.parameters
        shift = np.log1p(own.alpha) / own.alpha
        return cls(
            own.alpha,
            sets.fmsy,
            sets.msy,
            paths.depletion + shift,
            paths.scales - shift,
            own.process,
            own.noise,
        )

    @classmethod
    def central(cls, posterior: Posterior, own: Answer) -> Versions:
        """One version with the mean of each logarithm. Means of r and K together would give another MSY."""
        sets, (path, scales) = posterior.sets, posterior.mean_paths
        shift = own.catch_at_fmsy.mean - own.msy.mean - path[-2]
        status = np.append(path[:-1] + shift, own.status.mean)
        alpha, process, noise = np.exp(
            np.log([1 + sets.parameters.alpha, sets.parameters.process, sets.parameters.noise])
            @ posterior.weights
        )
        found = (
            alpha - 1,
            sets.fmsy @ posterior.weights,
            own.msy.mean,
            status,
            scales - shift,
            process,
            noise,
        )
        return cls(*(np.expand_dims(values, -1) for values in found))

    def with_errors(self, status: Any, msy: Any, stock: Stock) -> Versions:
        """The catches and the fit to each index stay, and so does Fmsy, unless the biomass was surveyed."""
        known = stock.knowledge
        if known.r and known.q:
            msy = -status
        fmsy = self.fmsy + msy + status if known.q else self.fmsy
        return self._replace(
            fmsy=np.minimum(fmsy, np.log(FASTEST) - np.log1p(self.alpha)),
            msy=self.msy + msy,
            status=self.status + status,
            scales=self.scales - status,
        )

    def as_draws(self, stock: Stock) -> Draws:
        series, alpha, seen = stock.series, self.alpha, stock.record.seen
        bmsy = np.exp(self.msy - self.fmsy) * stock.unit
        biomass = np.ascontiguousarray((np.exp(self.status) * bmsy).T)
        named = {"r": np.exp(self.fmsy) * (1 + alpha), "K": bmsy * (1 + alpha) ** (1 / alpha), "alpha": alpha}
        named |= {"B0": biomass[:, 0], "B0_K": biomass[:, 0] / named["K"], "process_variance": self.process}
        for position, index in enumerate(stock.indices):
            q = np.exp(self.scales[position] + stock.levels[position]) / bmsy
            if stated := stock.knowledge.q.get(index.name):
                q = np.clip(q, stated.lower, stated.upper)
            own = {"q": q, "observation_variance": self.noise * seen[seen[:, INDEX] == position, NOISE][0]}
            suffixes = [""] * (position == 0)
            suffixes += [f"_{index.name.removeprefix('index_')}"] * (len(series.indices) > 1)
            named |= {stem + suffix: values for suffix in suffixes for stem, values in own.items()}
        f = stock.record.catch * stock.unit / biomass[:, :-1]
        effort = series.fishing_effort()
        if (fished := (effort > 0) & (series.catch > 0)).any():
            named["q_effort"] = np.exp(np.log(f[:, fished] / effort[fished]).mean(axis=1))
        return Draws("posterior", named, biomass, f, np.sqrt(self.process), posterior=True)
