"""Every species and gear of a fishery, as they were in the last three years."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fishkit import CatchSeries, Gear, InputError, Mistake
from fishkit_plugins.mixed.species import Array, Species

ONE_GEAR = "all gears"
_ROUNDING = 1e-4


@dataclass(frozen=True, eq=False)
class MixedFishery:
    """Species and gears are in order of name. NaN is unknown.

    `shares` and `price` have shape (species, gears): a share is the gear's part of the species' catch, and so of
    its fishing mortality. `effort`, `cost` and `boats` have shape (gears,).
    """

    species: Sequence[Species]
    gears: Sequence[str]
    units: Sequence[str]
    shares: Array
    price: Array
    effort: Array
    cost: Array
    boats: Array
    currency: str

    @classmethod
    def of(cls, species: Sequence[Species]) -> MixedFishery:
        species = sorted(species, key=lambda each: each.name)
        own = [{gear.name: gear for gear in _gears(each.series)} for each in species]
        names = sorted(
            {name for each, gears in zip(species, own, strict=True) if each.catch for name in gears}
        )
        catch, price = np.zeros((len(species), len(names))), np.full((len(species), len(names)), np.nan)
        latest: dict[str, tuple[Species, Gear]] = {}
        for row, (each, gears) in enumerate(zip(species, own, strict=True)):
            for column, name in enumerate(names):
                if each.catch and (gear := gears.get(name)):
                    catch[row, column], price[row, column] = (
                        gear.recent_catch,
                        _recent(gear.price, gear.catch),
                    )
                    latest[name] = _later(latest.get(name), (each, gear))
            price[row, np.isnan(price[row])] = _weighted(price[row], catch[row])
        fleet = [latest[name][1] for name in names]
        total = catch.sum(axis=1, keepdims=True)
        return cls(
            species,
            names,
            [gear.unit for gear in fleet],
            catch / np.where(total > 0, total, 1),
            price,
            np.array([gear.recent_effort for gear in fleet]),
            np.array([_recent(gear.cost, gear.effort) for gear in fleet]),
            np.array([gear.recent_boats for gear in fleet]),
            next((gear.currency for gear in fleet if gear.currency), ""),
        )

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.species]

    @property
    def unit(self) -> str:
        """Of the catch."""
        return self.species[0].series.units.get("catch", "")

    @property
    def year(self) -> int:
        """The year that the advice is for."""
        return max(int(each.series.years[-1]) for each in self.species) + 1

    @cached_property
    def assessed(self) -> NDArray[np.bool_]:
        return np.array([each.stocks is not None for each in self.species])

    @cached_property
    def catch(self) -> Array:
        """Shape (species, gears)."""
        return self.shares * np.array([[each.catch] for each in self.species])

    @property
    def adjustable(self) -> NDArray[np.bool_]:
        """Catch with no recorded effort is a gear whose multiplier stays 1."""
        return self.effort > 0

    @property
    def priced(self) -> bool:
        return bool(np.nansum(self.price * self.catch) > 0)

    @property
    def costed(self) -> bool:
        return self.priced and bool((self.adjustable & ~np.isnan(self.cost)).any())

    @property
    def worth(self) -> Array:
        """What a unit of each catch counts for: its price or, if there are no prices, 1."""
        return np.nan_to_num(self.price) if self.priced else np.ones(self.shares.shape)

    @property
    def spending(self) -> Array:
        """Each gear's yearly cost at its recent effort, and 0 where that is unknown."""
        return np.nan_to_num(self.cost * self.effort)

    def levels(self, multipliers: Array) -> Array:
        """Each species' fishing over its recent fishing, for multipliers of shape (gears,) or (options, gears)."""
        return multipliers @ self.shares.T


def _gears(series: CatchSeries) -> Sequence[Gear]:
    """A series that does not tell gears apart has one."""
    if series.gears:
        return series.gears
    effort = series.fishing_effort() if series.indices else np.nan
    return [Gear(ONE_GEAR, series.catch, effort, series.units.get("effort", ""))]


def _weighted(values: Array, weights: Array) -> float:
    known = ~np.isnan(values) & (weights > 0)
    return float(np.average(values[known], weights=weights[known])) if known.any() else np.nan


def _recent(values: Array, weights: Array) -> float:
    """The weighted mean of the last three years or, if they lack it, the last that is known."""
    mean, known = (
        _weighted(values[-Gear.RECENT_YEARS :], weights[-Gear.RECENT_YEARS :]),
        values[~np.isnan(values)],
    )
    return float(known[-1]) if np.isnan(mean) and len(known) else mean


def _later(kept: tuple[Species, Gear] | None, new: tuple[Species, Gear]) -> tuple[Species, Gear]:
    """A gear's effort is the same for all its species, but one species' records may stop early or start late."""
    if kept is None:
        return new
    ranks = [(each.series.years[-1], min(len(each.series), Gear.RECENT_YEARS)) for each, _ in (kept, new)]
    efforts = [gear.recent_effort for _, gear in (kept, new)]
    if ranks[0] == ranks[1] and abs(efforts[0] - efforts[1]) > _ROUNDING * efforts[0]:
        pair = f"'{kept[0].name}' and '{new[0].name}'"
        cause = f"{pair} have different efforts for '{new[1].name}', so they are not one fishery."
        remedy = "Give the data a column of gears, split them by species alone, and choose one fishery with `where`."
        raise InputError(Mistake(cause, key="data", code="not-one-fishery", remedy=remedy))
    return new if ranks[1] > ranks[0] or (np.isnan(efforts[0]) and ranks[1] == ranks[0]) else kept
