"""Values at their own times, where a value a year would lose something."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def frozen(values: Any, dtype: type = np.float64) -> Any:
    """A read-only copy."""
    array: Any = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False)
class Observations:
    """Values at their own times, in decimal years. Each belongs to the year in which it starts.

    A catch or effort covers `duration` years from `time`, and an index, with no duration, is of an instant.
    `se` is on the log scale, and `sd_factor` multiplies an error that a fit estimates; both are NaN where
    unknown. All but `time` may be given as one number, and become arrays of shape (observations,).
    """

    time: Array
    values: Array
    duration: Any = 0.0
    se: Any = np.nan
    sd_factor: Any = np.nan

    def __post_init__(self) -> None:
        order = np.argsort(self.time, kind="stable")
        for name, given in list(vars(self).items()):
            values = frozen(np.broadcast_to(np.nan if given is None else given, order.shape)[order])
            if np.isinf(values).any() or (name != "time" and (values < 0).any()):
                raise ValueError(f"observations need finite, non-negative numbers or NaN as their {name}")
            object.__setattr__(self, name, values)
        if np.isnan(self.time + self.duration).any():
            raise ValueError("every observation needs a time and a duration")

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, kept: Any) -> Observations:
        return Observations(**{name: values[kept] for name, values in vars(self).items()})

    @property
    def years(self) -> NDArray[np.int64]:
        return np.floor(self.time + 1e-9).astype(np.int64)

    def yearly(self, years: NDArray[np.int64]) -> Array:
        """For consecutive years: the mean of instants, or the sum of intervals (NaN if one is NaN)."""
        summed = self.duration.any()
        kept = (self.years >= years[0]) & (self.years <= years[-1]) & (summed | ~np.isnan(self.values))
        places = self.years[kept] - years[0]
        count = np.bincount(places, minlength=len(years))
        return ratio(np.bincount(places, self.values[kept], len(years)), count > 0 if summed else count)


def following(detail: Observations, years: NDArray[np.int64], plain: Observations) -> Observations:
    """`detail` scaled to the yearly values in `plain`, which also stand in for the years that it lacks."""
    own = detail.yearly(years)
    scale = np.where(own > 0, ratio(plain.values, own), 1.0)
    inside = (detail.years >= years[0]) & (detail.years <= years[-1])
    places = np.where(inside, detail.years - years[0], 0)
    columns = vars(detail) | {
        "values": detail.values * np.where(inside, scale[places], 1.0),
        "se": np.where(inside & np.isnan(detail.se), plain.se[places], detail.se),
    }
    rest = vars(plain[~np.isin(years, detail.years)])
    return Observations(**{name: np.append(values, rest[name]) for name, values in columns.items()})


def ratio(top: Any, bottom: Any) -> Array:
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0)
