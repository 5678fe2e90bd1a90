"""A stock's catch, effort and abundance indices: by year, and as they were observed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fishkit.contracts.errors import StepError, did_you_mean
from fishkit.contracts.wording import years_text
from fishkit.modelling.gears import Gear
from fishkit.modelling.observations import Array, Observations, following, frozen, ratio

_FRACTIONS = {"start": 0.0, "mean": 0.5, "end": 1.0}


@dataclass(frozen=True, eq=False)
class Index:
    """An index of abundance, shape (years,), NaN where missing. `se` is on the log scale.

    `timing` is when in the year it was measured, as a word or a fraction; by default the dynamics decide.
    `detail` keeps what a value a year cannot: times that vary, several values in a year, and values after
    the last year of the series. `values` is then `detail.yearly(years)`, and `timing` its usual fraction.
    `survey` marks one that does not come from the fishery's own catches and effort. `header` is the user's own
    spelling of its column.
    """

    name: str
    values: Array
    se: Array | None = None
    timing: Literal["start", "mean", "end"] | float | None = None
    detail: Observations | None = None
    survey: bool = False
    header: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", frozen(self.values))
        if self.se is not None:
            object.__setattr__(self, "se", frozen(self.se))
        if self.timing is not None and not isinstance(self.timing, str) and not 0 <= self.timing <= 1:
            raise ValueError("an index's timing is a fraction of the year, from 0 to 1")

    @property
    def label(self) -> str:
        """What to call it in a message."""
        return self.header or self.name

    @property
    def fraction(self) -> float | None:
        """`timing` as a fraction of the year, with the year's mean at its middle."""
        return _FRACTIONS.get(self.timing) if isinstance(self.timing, str) else self.timing

    @property
    def observed(self) -> NDArray[np.bool_]:
        """The years that have a logarithm."""
        return self.values > 0


@dataclass(frozen=True, eq=False)
class CatchSeries:
    """Arrays of shape (years,) over consecutive years. NaN is missing, and zero is zero.

    With effort and no index, catch per unit effort becomes the index "cpue". `units` may name the units
    of "catch", "effort" and each index.

    `catch_detail` and `effort_detail` keep parts of years, and errors; the yearly array is then
    `detail.yearly(years)`. Read them through `observations`. `incomplete` lists the years whose totals
    cover only part of the year, and `unused` the headers of the file's other columns of numbers.

    Where the data tell gears apart, `gears` has each one's catch and effort. `catch` is then the sum over gears,
    and `effort` is standardised: it is no sum of theirs.
    """

    years: NDArray[np.int64]
    catch: Array
    effort: Array | None = None
    indices: Sequence[Index] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    catch_detail: Observations | None = None
    effort_detail: Observations | None = None
    incomplete: Sequence[int] = ()
    unused: Sequence[str] = ()
    gears: Sequence[Gear] = ()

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
        if any(gear.catch.shape != self.years.shape for gear in self.gears):
            raise ValueError("each gear needs a value or NaN for each year of the series")
        object.__setattr__(self, "gears", tuple(self.gears))
        if self.effort is not None and not indices:
            indices = (Index("cpue", ratio(self.catch, self.effort)),)
        object.__setattr__(self, "indices", indices)
        object.__setattr__(self, "incomplete", tuple(sorted({int(year) for year in self.incomplete})))

    def __len__(self) -> int:
        return len(self.years)

    def index(self, name: str | None = None) -> Index:
        """The index of this name or, by default, the one with most observations."""
        if not self.indices:
            remedy = "Add a column of effort, or an index of abundance."
            if self.unused:
                remedy = (
                    f"These columns are unused: {', '.join(map(repr, self.unused[:12]))}. If one is effort or an "
                    f'index of abundance, name it in the data step: columns = {{ index = "{self.unused[0]}" }}.'
                )
            raise StepError(f"The data have catch alone. {remedy}")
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
        return np.where(self.catch == 0, 0.0, ratio(self.catch, self.index().values))

    def cpue(self) -> Array:
        """Catch over `fishing_effort`."""
        return self.index().values if self.effort is None else ratio(self.catch, self.effort)

    def gear_shares(self) -> Array:
        """Each gear's share of the recent catch, and so of the fishing mortality. All are 0 if there was none."""
        catches = np.array([gear.recent_catch for gear in self.gears])
        return catches / (catches.sum() or 1.0)

    def require(self, values: Array, what: str) -> Array:
        """`values`, or a StepError that names the years it lacks."""
        if (missing := np.isnan(values)).any():
            raise StepError(
                f"This needs {what} for every year, and the data have none for {years_text(self.years[missing])}. "
                "Fill the gap, or choose an unbroken stretch with `years`."
            )
        return values

    def observations(self, of: Literal["catch", "effort"] | Index) -> Observations:
        """The catch, the effort or an index at its own times, without the missing values.

        An index with no timing is at the start of its year. Detail follows the yearly values, so a series
        whose values were replaced, as in a bootstrap, needs nothing more.
        """
        if isinstance(of, Index):
            yearly, detail = of.values, of.detail
            plain = Observations(self.years.astype(float) + (of.fraction or 0.0), yearly, se=of.se)
        else:
            given = self.catch if of == "catch" else self.effort
            yearly = np.full(len(self), np.nan) if given is None else given
            detail = self.catch_detail if of == "catch" else self.effort_detail
            plain = Observations(self.years.astype(float), yearly, 1.0)
        found = plain if detail is None else following(detail, self.years, plain)
        return found[~np.isnan(found.values)]

    def until(self, year: int) -> CatchSeries:
        """The series up to and including a year."""
        kept = self.years <= year

        def cut(values: Any) -> Any:
            if isinstance(values, Observations):
                return values[values.years <= year]
            return None if values is None else values[kept]

        return CatchSeries(
            self.years[kept],
            self.catch[kept],
            cut(self.effort),
            [replace(i, values=i.values[kept], se=cut(i.se), detail=cut(i.detail)) for i in self.indices],
            self.units,
            cut(self.catch_detail),
            cut(self.effort_detail),
            [short for short in self.incomplete if short <= year],
            self.unused,
            [gear[kept] for gear in self.gears],
        )

    def with_creep(self, rate: float | Mapping[str, float]) -> CatchSeries:
        """The series corrected for fishing that gains in power by a fraction each year.

        Effort is in the last year's units, so the recent effort that advice starts from is unchanged. One rate
        corrects effort and every index but surveys. A mapping has the rate of "effort" and of indices by name.
        """
        if not isinstance(rate, Mapping):
            rate = dict.fromkeys(["effort", *(i.name for i in self.indices if not i.survey)], rate)

        def scaled(values: Any, gain: float) -> Any:
            if isinstance(values, Observations):
                return replace(values, values=values.values * gain ** (values.years - self.years[-1]))
            return None if values is None else values * gain ** (self.years - self.years[-1])

        losses = [1 / (1 + rate.get(index.name, 0.0)) for index in self.indices]
        indices = [
            replace(index, values=scaled(index.values, loss), detail=scaled(index.detail, loss))
            for index, loss in zip(self.indices, losses, strict=True)
        ]
        effort, detail = (scaled(v, 1.0 + rate.get("effort", 0.0)) for v in (self.effort, self.effort_detail))
        return replace(self, effort=effort, effort_detail=detail, indices=indices)

    def label(self, text: str, quantity: str = "catch") -> str:
        """An axis label with the user's unit, where the file gave one: "Biomass (tonnes)"."""
        return f"{text} ({self.units[quantity]})" if self.units.get(quantity) else text
