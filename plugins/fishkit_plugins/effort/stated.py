"""Effort that is held at one level, or listed year by year."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishkit import (
    CatchSeries,
    Caveat,
    Context,
    EffortGenerator,
    EffortModel,
    Need,
    Result,
    StepError,
    number_text,
    years_text,
)
from fishkit_plugins.effort.past import Array, NoisyOptions, Year, Years, known_effort

_RECENT = 3


class ConstantOptions(NoisyOptions):
    recent: int | None = Field(
        None, ge=1, le=10_000, description=f"How many of the last years to average. By default {_RECENT}."
    )
    mean: float | None = Field(None, ge=0, description="The effort to hold, in place of data.")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.mean is not None and self.recent is not None:
            raise ValueError("`mean` states the effort and `recent` takes it from data. Remove one.")
        return self

    def need(self, key: str) -> Need:
        return "required" if self.mean is None else "unused"


@dataclass(frozen=True)
class SteadyEffort(EffortModel):
    mean: float
    source: str
    sd: float

    def expected(self, years: Years) -> Array:
        return np.full(len(years), self.mean)

    def report(self) -> Result:
        return Result(
            {"mean": self.mean}, summary=f"Effort stays at {number_text(self.mean)}, {self.source}."
        )


class Constant(EffortGenerator):
    """Effort stays at its recent mean, or at a stated level."""

    name = "constant"
    options = ConstantOptions

    def generate(self, series: CatchSeries, options: ConstantOptions, context: Context) -> EffortModel:
        if options.mean is not None:
            return SteadyEffort(options.mean, "as stated", options.sd_or(0.0))
        years, effort = known_effort(series, 1, options.recent or _RECENT)
        return SteadyEffort(float(effort.mean()), f"its mean in {years_text(years)}", options.sd_or(0.0))


class ValuesOptions(NoisyOptions):
    values: list[Annotated[float, Field(ge=0)]] = Field(
        min_length=1, max_length=10_000, description="Effort in each year. The last value then holds."
    )
    origin: Year | None = Field(
        None, description="The year of the first value. By default the first year that is projected."
    )

    def need(self, key: str) -> Need:
        return "unused"


@dataclass(frozen=True, eq=False)
class Schedule(EffortModel):
    values: Array
    origin: int | None
    sd: float

    def _positions(self, years: Years) -> Years:
        return years - (years[0] if self.origin is None else self.origin)

    def expected(self, years: Years) -> Array:
        positions = self._positions(years)
        if positions[0] < 0:
            raise StepError(
                f"Effort is needed from {years[0]}, but its `values` begin in {self.origin}.",
                code="missing-effort",
                remedy="Add the earlier years, or correct `origin`.",
            )
        return self.values[np.minimum(positions, len(self.values) - 1)]

    def fitted(self, series: CatchSeries) -> Array:
        return np.full(len(series), np.nan)

    def caveats(self, years: Years) -> Iterator[Caveat]:
        if len(beyond := years[self._positions(years) >= len(self.values)]):
            yield Caveat(
                "effort-values-held",
                f"The effort `values` run out, so the last, {number_text(self.values[-1])}, is held in "
                f"{years_text(beyond)}.",
                "List more values if that is not meant.",
            )

    def report(self) -> Result:
        begin = "the first year projected" if self.origin is None else self.origin
        return Result(
            {"mean": self.values.mean()}, summary=f"Effort follows the listed values, beginning in {begin}."
        )


class Values(EffortGenerator):
    """Effort follows a list, year by year."""

    name = "values"
    options = ValuesOptions

    def generate(self, series: CatchSeries, options: ValuesOptions, context: Context) -> EffortModel:
        return Schedule(np.array(options.values, dtype=float), options.origin, options.sd_or(0.0))
