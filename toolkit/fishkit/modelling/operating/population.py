"""Simulated stocks, whatever their structure, and their path under fishing."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fishkit.contracts.errors import StepError
from fishkit.modelling.estimation.history import History
from fishkit.modelling.operating.random_numbers import RandomNumbers
from fishkit.modelling.series import Array

# The limit reference point, Blim, as a share of Bmsy (ICES, 2025).
LIMIT_B_BMSY = 0.3
MOST_TAKEN = 0.95


@dataclass(frozen=True, eq=False)
class Trajectory(History):
    """A history with replicates along a second axis, and the stocks at its `end`.

    `shares`, shape (years, fleets, replicates), is each fleet's part of the fishing.
    """

    end: Population
    shares: Array | float = 1.0

    @property
    def fleet_catch(self) -> Array:
        """Shape (years, fleets, replicates)."""
        return self.catch[:, None] * self.shares


class Population:
    """Replicates of a stock at the start of a year. Subclass it as a frozen dataclass, and override `advance`.

    The subclass's other fields are its state, which nothing else reads. Every array has replicates as its first
    axis. `biomass` is whatever `bmsy` is compared with. `process_sd` and `autocorrelation` describe the shocks.
    """

    biomass: Array
    msy: Array
    bmsy: Array
    fmsy: Array
    process_sd: Array

    @property
    def autocorrelation(self) -> Array | float:
        return 0.0

    @property
    def most_f(self) -> Array | float:
        """The hardest that a real fleet could fish: 95% of the stock in a year, or three times Fmsy if that is more."""
        return np.maximum(-math.log(1 - MOST_TAKEN), 3 * self.fmsy)

    def advance(
        self, fishing: Array, by_catch: bool, shock: Array, most_f: Array
    ) -> tuple[Self, Array, Array]:
        """One year: the stocks at its end, its F, and the biomass exposed to that F, so that catch = F × exposed.

        `fishing` is F or, if `by_catch`, the catch to take. F never passes `most_f`, which may be infinite. `shock`
        is the process error, a factor with a mean of 1. All have shape (replicates,). Leave `self` as it is.
        """
        raise NotImplementedError

    def with_recruitment(self, factor: float) -> Self:
        """The same stocks and reference points, with recruitment multiplied from now on."""
        raise StepError(
            "This truth has no recruits, so its `recruitment` cannot change.",
            code="no-recruits",
            remedy="Use a [population.NAME] step as the truth, or remove the key.",
        )

    def __len__(self) -> int:
        return len(self.biomass)

    def __getitem__(self, chosen: Any) -> Self:
        arrays = {name: held[chosen] for name, held in vars(self).items() if isinstance(held, np.ndarray)}
        return replace(self, **arrays)  # type: ignore[type-var]

    def in_turn(self, replicates: range) -> Self:
        """The replicates take these stocks in turn."""
        return self[np.arange(replicates.start, replicates.stop) % len(self)]

    def shocks(self, random: RandomNumbers, years: int) -> Array:
        """The process error for `project`."""
        return random.errors("process", years, self.process_sd, self.autocorrelation)

    def project(
        self,
        *,
        f: ArrayLike | None = None,
        catch: ArrayLike | None = None,
        shocks: Array | None = None,
        most_f: Array | float = math.inf,
        out: Array | None = None,
    ) -> Trajectory:
        """Fishes at `f`, which is catchability × effort, or for `catch`.

        Either has shape (years,), (years, replicates) or (years, fleets, replicates). Fleets share one
        selectivity. `shocks` has shape (years, replicates); without it there is no process error. To save time, the
        trajectory may be written into `out`, shape (3, years + 1, replicates).
        """
        if (f is None) == (catch is None):
            raise TypeError("give either catch or f")
        fishing, shares = np.asarray(catch if f is None else f, dtype=float), None
        if fishing.ndim == 3:
            total = fishing.sum(axis=1, keepdims=True)
            fishing, shares = total[:, 0], fishing / np.where(total > 0, total, 1)
        if fishing.shape[1:] != (len(self),):
            fishing = np.broadcast_to(fishing.reshape(len(fishing), -1), (len(fishing), len(self)))
        paths = np.empty((3, len(fishing) + 1, len(self))) if out is None else out
        ran = self._project(fishing, f is None, shocks, most_f, paths)
        return ran if shares is None else replace(ran, shares=shares)

    def _project(
        self, fishing: Array, by_catch: bool, shocks: Array | None, most_f: Array | float, paths: Array
    ) -> Trajectory:
        biomass, f, exposed = paths[0], paths[1, :-1], paths[2, :-1]
        stocks, biomass[0], most_f = self, self.biomass, np.full(len(self), most_f, dtype=float)
        for year, wanted in enumerate(fishing):
            shock = np.ones(len(self)) if shocks is None else np.array(shocks[year], dtype=float)
            stocks, f[year], exposed[year] = stocks.advance(wanted.copy(), by_catch, shock, most_f)
            biomass[year + 1] = stocks.biomass
        return Trajectory(biomass, f, exposed, stocks)
