"""The futures that catch options and the outlook share, so that they agree with each other and with the status."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fishkit import Fit, RandomNumbers, Stocks, Trajectory

_FEWEST = 2000


@dataclass(frozen=True)
class Futures:
    """`stocks` has every draw of a fit equally often. They give risks only if `have_risks`.

    A posterior's estimate is their median. A likelihood's is its optimum, which is then `best`.
    """

    stocks: Stocks
    best: Stocks | None
    seed: int
    have_risks: bool

    @classmethod
    def of(cls, fit: Fit, seed: int) -> Futures:
        drawn = Stocks.of(fit, fit.draws)
        if (possible := np.isfinite(drawn.biomass / drawn.bmsy + drawn.fmsy)).any():
            drawn = drawn[possible]
        if "b_bmsy" in fit.estimate.intervals and (middle := np.median(drawn.biomass / drawn.bmsy)) > 0:
            # The status is centred on the estimator's own figure in the same way.
            drawn = replace(drawn, biomass=drawn.biomass * fit.values["b_bmsy"] / middle)
        copies = math.ceil(_FEWEST / len(drawn)) if drawn.process_sd.any() else 1
        best = None if fit.estimate.bayesian else Stocks.of(fit)
        return cls(
            drawn.in_turn(range(copies * len(drawn))),
            best,
            seed,
            fit.draws is not None and not fit.status_assumed,
        )

    @property
    def central(self) -> Futures:
        """Those whose median is the estimate."""
        return self if self.best is None else Futures(self.best, None, self.seed, have_risks=False)

    def project(
        self, years: int, *, f: ArrayLike | None = None, catch: ArrayLike | None = None
    ) -> Trajectory:
        """Under a `catch` for each year, or an `f` for each future. A year's luck depends on the seed alone."""
        stocks, count = self.stocks, len(self.stocks)
        shocks = stocks.shocks(RandomNumbers(self.seed, range(count), count), years)
        rates = None if f is None else np.broadcast_to(f, (years, count))
        return stocks.project(f=rates, catch=catch, shocks=shocks, most_f=stocks.most_f)
