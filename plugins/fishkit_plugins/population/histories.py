"""A population's past: a default range of histories, a stated one, or the user's own catches."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fishkit import (
    CatchSeries,
    Fishery,
    OperatingModel,
    Population,
    PopulationOptions,
    RandomNumbers,
    SimulatedPast,
    Trajectory,
)

_UNFISHED, _LAST_YEAR = 10_000.0, 2025
STATUS = [0.5, 1.5]
_PEAK, _RECORDED, _UNRECORDED = [0.5, 1.8], [15.0, 35.0], [5.0, 20.0]
# In the default past: when fishing peaked, as a share of the fishery's life; what share of the peak is left in the
# half of the fisheries where it then fell; and the yearly noise in ln F.
_PEAK_TIME, _LEFT, _F_NOISE = [0.3, 0.9], [0.4, 0.9], 0.1
# Unfished biomass is searched for within these multiples of the largest catch.
_SIZES, _HALVINGS = (0.05, 1e4), 24
_FIRST_CATCHES = 3


@dataclass(frozen=True, eq=False)
class SimulatedFishery(Fishery):
    """`series` has the user's catches, if they are the past."""

    model: OperatingModel
    options: PopulationOptions
    series: CatchSeries | None
    kinds: tuple[str, ...]
    process_sd: float | None = None

    def unfished(self, random: RandomNumbers) -> Population:
        size = self.options.unfished or (_UNFISHED if self.series is None else self._size(random))
        return self._stocks(size, random)

    def simulate(self, random: RandomNumbers, process_sd: float | None = None) -> SimulatedPast:
        if process_sd is not None:
            return replace(self, process_sd=process_sd).simulate(random)
        stocks, last = self.unfished(random), self.options.last_year or _LAST_YEAR
        if self.series is None:
            f_fmsy, recorded = self._stated(random) if self.options.f_fmsy else self._usual(random)
            ran = stocks.project(f=f_fmsy * stocks.fmsy, shocks=stocks.shocks(random, len(f_fmsy)))
        else:
            catch, last = self.catches(random), int(self.series.years[-1])
            ran, recorded = _supplying(stocks, catch, random), np.full(len(random), len(self.series))
        return SimulatedPast(self.options, random, last + np.arange(1 - len(ran.f), 1), ran, recorded)

    def catches(self, random: RandomNumbers) -> Any:
        """The user's, after a rise in a line from nothing through the unrecorded years: (years, replicates)."""
        assert self.series is not None
        catch, (before, most) = (
            self.series.catch,
            _whole("unrecorded", self.options.unrecorded_years or 0, random),
        )
        rise = np.maximum(1 - np.arange(most, 0, -1)[:, None] / (before + 1), 0)
        return np.vstack([rise * catch[:_FIRST_CATCHES].mean(), np.tile(catch[:, None], len(random))])

    def _stocks(self, size: Any, random: RandomNumbers) -> Population:
        stocks = self.model.unfished(self.options, np.full(len(random), size), random)
        if self.process_sd is None:
            return stocks
        return replace(stocks, process_sd=np.full(len(random), self.process_sd))  # type: ignore[type-var]

    def _stated(self, random: RandomNumbers) -> tuple[Any, Any]:
        stated = np.array(self.options.f_fmsy)[:, None]
        return stated, len(stated) - _whole("unrecorded", self.options.unrecorded_years or 0, random)[0]

    def _usual(self, random: RandomNumbers) -> tuple[Any, Any]:
        """Fishing rose in a line from nothing to a peak, and then held or fell."""
        options = self.options
        recorded, longest = _whole("recorded", options.years or _RECORDED, random)
        unrecorded = _UNRECORDED if options.unrecorded_years is None else options.unrecorded_years
        before, earliest = _whole("unrecorded", unrecorded, random)
        time = 1 + np.arange(1 - longest - earliest, 1)[:, None] / (recorded + before)
        turn = random.between("peak time", _PEAK_TIME)
        left = np.where(random.between("falls", [0, 1]) < 0.5, random.between("left", _LEFT), 1)
        shape = np.where(time < turn, np.maximum(time, 0) / turn, 1 - (1 - left) * (time - turn) / (1 - turn))
        peak = random.between("peak", _PEAK if options.peak_f_fmsy is None else options.peak_f_fmsy)
        return peak * shape * random.errors("past fishing", len(time), _F_NOISE), recorded

    def _size(self, random: RandomNumbers) -> Any:
        """Stochastic stock reduction analysis (Walters et al. 2006), by bisection.

        It finds the smallest stock that supplies every catch and ends at the replicate's B/Bmsy or above.
        """
        unit, catch = self._stocks(1.0, random), self.catches(random)
        status = random.between("status", self.options.b_bmsy or STATUS)
        low, high = (np.full(len(random), size * catch.max()) for size in _SIZES)
        for _ in range(_HALVINGS):
            size = np.sqrt(low * high)
            ran = _supplying(unit, catch / size, random)
            enough = supplied(ran, catch / size) & (ran.end.biomass >= status * unit.bmsy)
            low, high = np.where(enough, low, size), np.where(enough, size, high)
        return high


def supplied(ran: Trajectory, catch: Any) -> Any:
    """Whether each replicate gave every catch."""
    return (ran.catch >= catch * (1 - 1e-6)).all(axis=0)


def _supplying(stocks: Population, catch: Any, random: RandomNumbers) -> Trajectory:
    return stocks.project(catch=catch, shocks=stocks.shocks(random, len(catch)), most_f=stocks.most_f)


def _whole(source: str, limits: Any, random: RandomNumbers) -> tuple[Any, int]:
    """A whole number for each replicate, and the most that it could be."""
    low, high = np.broadcast_to(limits, 2)
    return random.between(source, [low, high + 1]).astype(int), int(high)
