"""A stock's yearly catch, effort and abundance indices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fishkit.contracts.errors import StepError, did_you_mean
from fishkit.contracts.wording import years_text

Array = NDArray[np.float64]


def frozen(values: Any, dtype: type = np.float64) -> Any:
    """A read-only copy."""
    array: Any = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False)
class Index:
    """An index of abundance, shape (years,), NaN where missing. `se` is on the log scale.

    `timing` is when in the year it was measured; by default the dynamics decide.
    """

    name: str
    values: Array
    se: Array | None = None
    timing: Literal["start", "mean", "end"] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", frozen(self.values))
        if self.se is not None:
            object.__setattr__(self, "se", frozen(self.se))

    @property
    def observed(self) -> NDArray[np.bool_]:
        """The years that have a logarithm."""
        return self.values > 0


@dataclass(frozen=True, eq=False)
class CatchSeries:
    """Arrays of shape (years,) over consecutive years. NaN is missing, and zero is zero.

    With effort and no index, catch per unit effort becomes the index "cpue". `units` may name the units
    of "catch", "effort" and each index.
    """

    years: NDArray[np.int64]
    catch: Array
    effort: Array | None = None
    indices: Sequence[Index] = ()
    units: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "years", frozen(self.years, np.int64))
        object.__setattr__(self, "catch", frozen(self.catch))
        if self.years.ndim != 1 or not len(self.years) or (np.diff(self.years) != 1).any():
            raise ValueError("a series' years must be consecutive; give a missing year NaN")
        indices = tuple(self.indices)
        if self.effort is not None:
            object.__setattr__(self, "effort", frozen(self.effort))
        for values in (self.catch, self.effort, *(v for index in indices for v in (index.values, index.se))):
            if values is not None and (
                values.shape != self.years.shape or ((values < 0) | np.isinf(values)).any()
            ):
                raise ValueError("a series needs one finite, non-negative value or NaN for each year")
        if self.effort is not None and not indices:
            indices = (Index("cpue", _ratio(self.catch, self.effort)),)
        object.__setattr__(self, "indices", indices)

    def __len__(self) -> int:
        return len(self.years)

    def index(self, name: str | None = None) -> Index:
        """The index of this name or, by default, the one with most observations."""
        if not self.indices:
            raise StepError("The data have catch alone. Add a column of effort, or an index of abundance.")
        if name is None:
            return max(self.indices, key=lambda index: int(index.observed.sum()))
        for index in self.indices:
            if name in (index.name, index.name.removeprefix("index_")):
                return index
        raise StepError(
            f"The data have no index '{name}'. {did_you_mean(name, (i.name for i in self.indices))}"
        )

    def fishing_effort(self) -> Array:
        """Effort as given or, failing that, catch over the default index."""
        if self.effort is not None:
            return self.effort
        return np.where(self.catch == 0, 0.0, _ratio(self.catch, self.index().values))

    def cpue(self) -> Array:
        """Catch over `fishing_effort`."""
        return self.index().values if self.effort is None else _ratio(self.catch, self.effort)

    def require(self, values: Array, what: str) -> Array:
        """`values`, or a StepError that names the years it lacks."""
        if (missing := np.isnan(values)).any():
            raise StepError(
                f"This needs {what} for every year, and the data have none for {years_text(self.years[missing])}. "
                "Fill the gap, or choose an unbroken stretch with `years`."
            )
        return values

    def until(self, year: int) -> CatchSeries:
        """The series up to and including a year."""
        kept = self.years <= year
        indices = [
            replace(i, values=i.values[kept], se=None if i.se is None else i.se[kept]) for i in self.indices
        ]
        effort = None if self.effort is None else self.effort[kept]
        return CatchSeries(self.years[kept], self.catch[kept], effort, indices, self.units)

    def label(self, text: str, quantity: str = "catch") -> str:
        """An axis label with the user's unit, where the file gave one: "Biomass (tonnes)"."""
        return f"{text} ({self.units[quantity]})" if self.units.get(quantity) else text


def _ratio(top: Array, bottom: Array) -> Array:
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0)
