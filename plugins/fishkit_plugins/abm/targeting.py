"""How vessels choose between the species. A new rule subclasses `Fixed`, and joins `RULES` and the options."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from fishkit_plugins.abm.fleet import Fleet
    from fishkit_plugins.abm.options import SaulDieOptions

Array = NDArray[np.float64]


class Fixed:
    """Each vessel keeps the aim it began with. An aim is the piscivore's share of a vessel's selectivity."""

    def __init__(self, options: SaulDieOptions, fleet: Fleet) -> None:
        self.options, self.fleet = options, fleet
        self.habit = fleet.first_aim

    def aim(self, month: int) -> Array:
        """Each vessel's aim in `month`, counted from 0. The fleet's records are filled up to that month."""
        return self.habit

    def bounded(self, aim: Array) -> Array:
        """Leaves some bycatch, unless the vessel began with less."""
        least, first = self.options.bycatch, self.fleet.first_aim
        return np.clip(aim, np.minimum(least, first), np.maximum(1 - least, first))


class Revenue(Fixed):
    """Each new year, a vessel leans towards the species that earned it more in the last."""

    def aim(self, month: int) -> Array:
        if month and month % 12 == 0:
            earned = self.fleet.revenue(slice(month - 12, month)).sum(axis=0)
            lean = self.options.revenue_weight * self.fleet.risk * _piscivore_lead(*earned)
            self.habit = self.bounded(self.habit + lean)
        return self.habit


class Seasonal(Revenue):
    """A vessel also leans towards the species that paid the whole fleet best at this time of year."""

    MEMORY = 5  # years

    def aim(self, month: int) -> Array:
        habit = super().aim(month)
        if month % 12 == 0:
            self.season = self._seasons(month)
        return self.bounded(habit + self.options.season_weight * self.fleet.risk * self.season[month % 12])

    def _seasons(self, month: int) -> Array:
        past, fleet = slice(max(month - 12 * self.MEMORY, 0), month), self.fleet
        # Revenue is taken per unit of selectivity, so that the fleet does not just follow its own habits.
        earned, aimed = (
            monthly.sum(axis=2).reshape(-1, 12, 2).sum(axis=0)
            for monthly in (fleet.revenue(past), fleet.selectivity[past] * fleet.effort[past, None])
        )
        lead = _piscivore_lead(*np.divide(earned, aimed, out=np.zeros((12, 2)), where=aimed > 0).T)
        return lead - lead.mean()


def _piscivore_lead(herbivore: Array, piscivore: Array) -> Array:
    """The piscivore's share less a half, or 0 where there is nothing to share."""
    total = herbivore + piscivore
    return np.divide(piscivore, total, out=np.full(total.shape, 0.5), where=total > 0) - 0.5


RULES: dict[str, type[Fixed]] = {"fixed": Fixed, "revenue": Revenue, "seasonal": Seasonal}
