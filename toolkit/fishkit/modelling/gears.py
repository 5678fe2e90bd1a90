"""One gear's part in the fishing of a stock."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fishkit.modelling.observations import Array, frozen

_YEARLY = ("catch", "effort", "price", "cost", "boats")


@dataclass(frozen=True, eq=False)
class Gear:
    """Arrays of shape (years,), over the years of a `CatchSeries`. NaN is unrecorded, as is an array left out.

    `catch` is of this stock, and `price` is for a unit of it. `effort` is in the gear's own `unit`, and `cost` is
    for a unit of that. Effort, cost and `boats` are for all the species that the gear takes. Money is in
    `currency`. `gear[chosen]` keeps some years.
    """

    RECENT_YEARS = 3

    name: str
    catch: Array
    effort: Any = np.nan
    unit: str = ""
    price: Any = np.nan
    cost: Any = np.nan
    boats: Any = np.nan
    currency: str = ""

    def __post_init__(self) -> None:
        for name in _YEARLY:
            values = frozen(np.broadcast_to(getattr(self, name), np.shape(self.catch)))
            if ((values < 0) | np.isinf(values)).any():
                raise ValueError(f"a gear needs finite, non-negative numbers or NaN as its {name}")
            object.__setattr__(self, name, values)

    def __getitem__(self, chosen: Any) -> Gear:
        return replace(self, **{name: getattr(self, name)[chosen] for name in _YEARLY})

    @property
    def recent_catch(self) -> float:
        """The mean of the last three years, in which an unrecorded catch counts as none."""
        return float(np.nan_to_num(self.catch[-self.RECENT_YEARS :]).mean())

    @property
    def recent_effort(self) -> float:
        """The mean of those of the last three years that have it, or NaN."""
        return _recent_mean(self.effort)

    @property
    def recent_boats(self) -> float:
        return _recent_mean(self.boats)


def _recent_mean(values: Array) -> float:
    recent = values[-Gear.RECENT_YEARS :]
    return np.nan if np.isnan(recent).all() else float(np.nanmean(recent))
