"""The vessels: what they are like, when they haul, and what they record."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishkit_plugins.abm.options import SPECIES, SaulDieOptions, Vessel


class Fleet:
    """`effort` has shape (months, vessels); `catch` and `selectivity` have (months, species, vessels)."""

    def __init__(self, options: SaulDieOptions, rng: np.random.Generator) -> None:
        vessels = _vessels(options, rng)
        self.names = [str(number) for number in range(len(vessels))]
        self.risk = np.array([rng.random() if vessel.risk is None else vessel.risk for vessel in vessels])
        piscivore = np.array([vessel.piscivore_selectivity for vessel in vessels])
        herbivore = np.array([vessel.herbivore_selectivity for vessel in vessels], dtype=float)
        self.power = piscivore + np.where(np.isnan(herbivore), 1 - piscivore, herbivore)
        self.first_aim = np.divide(piscivore, self.power, out=np.zeros(len(vessels)), where=self.power > 0)
        self.prices = np.array([species.price for species in options.species])

        months = np.arange(12 * options.years + 1)
        self.month_starts = months * options.steps_per_year // 12
        self.hauls = np.minimum(np.diff(_hauls_before(months, options)), np.diff(self.month_starts))
        self.years = months[:-1] // 12 + 1
        active = [(self.years >= vessel.first_year) & (self.years <= vessel.last_year) for vessel in vessels]
        self.effort = self.hauls[:, None] * np.column_stack(active)
        self.catch = np.zeros((len(self.years), len(SPECIES), len(vessels)), dtype=np.int64)
        self.selectivity = np.zeros(self.catch.shape)

    def take_aim(self, month: int, aim: NDArray[np.float64]) -> None:
        self.selectivity[month] = np.minimum(self.power * np.array([1 - aim, aim]), 1)

    def hauling(self, month: int) -> NDArray[np.bool_]:
        """Whether the fleet hauls, for each step of the month. Hauls are evenly spaced."""
        steps, hauls = self.month_starts[month + 1] - self.month_starts[month], self.hauls[month]
        return np.diff((np.arange(steps + 1) * hauls + steps // 2) // steps) > 0

    def revenue(self, months: slice) -> NDArray[np.float64]:
        return self.catch[months] * self.prices[:, None]

    def logbook(self) -> pd.DataFrame:
        rows = self._months().loc[lambda frame: frame.index.repeat(len(SPECIES))].reset_index(drop=True)
        return rows.assign(
            species=np.tile(np.array(SPECIES, dtype=object), len(rows) // len(SPECIES)),
            effort=self.effort.repeat(len(SPECIES)).astype(float),
            catch=self.catch.transpose(0, 2, 1).ravel(),
        )

    def history(self) -> pd.DataFrame:
        """Selectivities and revenue by month. `time` is the middle of the month, in years from the start."""
        rows = self._months()
        return rows.assign(
            time=rows["year"] - 1 + (rows["month"] - 0.5) / 12,
            **{f"{name}_selectivity": self.selectivity[:, i].ravel() for i, name in enumerate(SPECIES)},
            risk=np.resize(self.risk, len(rows)),
            revenue=self.revenue(slice(None)).sum(axis=1).ravel(),
        )

    def _months(self) -> pd.DataFrame:
        levels = [np.unique(self.years).tolist(), range(1, 13), self.names]
        return pd.MultiIndex.from_product(levels, names=["year", "month", "vessel"]).to_frame(index=False)


def _vessels(options: SaulDieOptions, rng: np.random.Generator) -> list[Vessel]:
    if isinstance(options.fleet, list):
        return options.fleet
    alike = options.fleet == "homogeneous"
    return [Vessel(piscivore_selectivity=0.5 if alike else rng.random()) for _ in range(options.fleet_size)]


def _hauls_before(months: NDArray[np.int64], options: SaulDieOptions) -> NDArray[np.int64]:
    """One vessel's hauls from the start until each month begins."""
    if options.effort == "constant":
        return months * options.hauls // 12
    return months**2 * options.final_hauls // (2 * 12**2 * options.years)
