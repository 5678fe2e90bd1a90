"""Effort that goes on along a straight line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from fishkit import CatchSeries, Context, EffortGenerator, EffortModel, Result, number_text, years_text
from fishkit_plugins.effort.past import Array, NoisyOptions, Years, known_effort, regress


class TrendOptions(NoisyOptions):
    recent: int | None = Field(
        None, ge=3, le=10_000, description="Fit the line to this many of the last years. By default, to all."
    )


@dataclass(frozen=True, eq=False)
class LinearTrend(EffortModel):
    fitted_years: Years
    mean: float
    slope: float
    sd: float

    def expected(self, years: Years) -> Array:
        return self.mean + self.slope * (years - self.fitted_years.mean())

    def fitted(self, series: CatchSeries) -> Array:
        return np.where(series.years >= self.fitted_years[0], super().fitted(series), np.nan)

    def report(self) -> Result:
        sentence = (
            f"Effort goes on {'falling' if self.slope < 0 else 'rising'} by {number_text(abs(self.slope))} "
            f"a year, as it did in {years_text(self.fitted_years)}."
        )
        return Result({"mean": self.mean, "slope": self.slope}, summary=sentence)


class Trend(EffortGenerator):
    """Effort goes on along the straight line through its past."""

    name = "trend"
    options = TrendOptions

    def generate(self, series: CatchSeries, options: TrendOptions, context: Context) -> EffortModel:
        years, effort = known_effort(series, 3, options.recent)
        (mean, slope), sd, _ = regress(np.column_stack([np.ones(len(years)), years - years.mean()]), effort)
        return LinearTrend(years, mean, slope, options.sd_or(sd))
