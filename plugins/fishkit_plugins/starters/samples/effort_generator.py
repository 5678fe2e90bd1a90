"""A fishkit effort generator. Put your own model in `generate`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

import fishkit


class Keys(fishkit.EffortOptions):
    half_life: float = Field(3.0, gt=0, description="The years in which a past year's weight halves.")


@dataclass(frozen=True)
class Level(fishkit.EffortModel):
    mean: float
    sd: float

    def expected(self, years: Any) -> Any:
        return np.full(len(years), self.mean)


class SampleEffortGenerator(fishkit.EffortGenerator):
    """Effort varies around its past mean, in which recent years count for more."""

    name = "sample"
    options = Keys

    def generate(self, series: fishkit.CatchSeries, options: Keys, context: fishkit.Context) -> Level:
        known = ~np.isnan(series.fishing_effort())
        if not known.any():
            raise fishkit.StepError("No year has effort. Add a column of effort.")
        years, effort = series.years[known], series.fishing_effort()[known]
        weights = 0.5 ** ((years[-1] - years) / options.half_life)
        mean = np.average(effort, weights=weights)
        return Level(mean, np.sqrt(np.average((effort - mean) ** 2, weights=weights)))


@fishkit.hook
def fishkit_effort_generators() -> list[fishkit.EffortGenerator]:
    return [SampleEffortGenerator()]
