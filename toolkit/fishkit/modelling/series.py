"""A stock's catch, effort and abundance indices: by year, and as they were observed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fishkit.contracts.errors import StepError, did_you_mean
from fishkit.contracts.wording import years_text

Array = NDArray[np.float64]

_FRACTIONS = {"start": 0.0, "mean": 0.5, "end": 1.0}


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
        return _ratio(np.bincount(places, self.values[kept], len(years)), count > 0 if summed else count)


@dataclass(frozen=True, eq=False)
class Index:
    """An index of abundance, shape (years,), NaN where missing. `se` is on the log scale.

    `timing` is when in the year it was measured, as a word or a fraction; by default the dynamics decide.
    `detail` keeps what a value a year cannot: times that vary, several values in a year, and values after
    the last year of the series. `values` is then `detail.yearly(years)`, and `timing` its usual fraction.
    `survey` marks one that does not come from the fishery's own catches and effort.
    """

    name: str
    values: Array
    se: Array | None = None
    timing: Literal["start", "mean", "end"] | float | None = None
    detail: Observations | None = None
    survey: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", frozen(self.values))
        if self.se is not None:
            object.__setattr__(self, "se", frozen(self.se))
        if self.timing is not None and not isinstance(self.timing, str) and not 0 <= self.timing <= 1:
            raise ValueError("an index's timing is a fraction of the year, from 0 to 1")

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
        found = plain if detail is None else _following(detail, self.years, plain)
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


def _following(detail: Observations, years: NDArray[np.int64], plain: Observations) -> Observations:
    """`detail` scaled to the yearly values in `plain`, which also stand in for the years that it lacks."""
    own = detail.yearly(years)
    scale = np.where(own > 0, _ratio(plain.values, own), 1.0)
    inside = (detail.years >= years[0]) & (detail.years <= years[-1])
    places = np.where(inside, detail.years - years[0], 0)
    columns = vars(detail) | {
        "values": detail.values * np.where(inside, scale[places], 1.0),
        "se": np.where(inside & np.isnan(detail.se), plain.se[places], detail.se),
    }
    rest = vars(plain[~np.isin(years, detail.years)])
    return Observations(**{name: np.append(values, rest[name]) for name, values in columns.items()})


def _ratio(top: Any, bottom: Any) -> Array:
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0)
