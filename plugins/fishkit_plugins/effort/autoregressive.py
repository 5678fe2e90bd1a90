"""Effort that drifts back to its long-run mean: a first-order autoregression, AR(1).

E[t+1] − mean = persistence · (E[t] − mean) + normal noise.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fishkit import (
    CatchSeries,
    Caveat,
    Context,
    EffortGenerator,
    EffortModel,
    Result,
    StepError,
    number_text,
    percent_text,
)
from fishkit_plugins.effort.past import Array, NoisyOptions, Years, known_effort

_FEWEST_PAIRS = 4
# At 1 or more, effort would have no long-run mean and its spread would grow without limit.
_MOST_PERSISTENCE = 0.99
_HIGH_PERSISTENCE = 0.9


@dataclass(frozen=True)
class Autoregression(EffortModel):
    """Years after `last_year` go on from its effort. A run that begins earlier starts afresh."""

    mean: float
    persistence: float
    last_year: int
    last_effort: float
    sd: float

    def _memory(self, years: Years) -> Array:
        """The share of the last departure from the mean that is left in each year."""
        if years[0] <= self.last_year:
            return np.zeros(len(years))
        return np.power(self.persistence, years - self.last_year)

    def expected(self, years: Years) -> Array:
        return self.mean + (self.last_effort - self.mean) * self._memory(years)

    def noise(self, years: Years, draws: int, rng: np.random.Generator) -> Array:
        noise = super().noise(years, draws, rng)
        noise[:, 0] *= np.sqrt((1 - self._memory(years)[0] ** 2) / (1 - self.persistence**2))
        for year in range(1, len(years)):
            noise[:, year] += self.persistence * noise[:, year - 1]
        return noise

    def fitted(self, series: CatchSeries) -> Array:
        """Each year as predicted from the one before."""
        before = np.append(np.nan, series.fishing_effort()[:-1])
        return np.maximum(self.mean + self.persistence * (before - self.mean), 0.0)

    def report(self) -> Result:
        sentence = (
            f"Effort returns from {number_text(self.last_effort)} in {self.last_year} towards its mean of "
            f"{number_text(self.mean)}, keeping {percent_text(self.persistence)} of the gap each year."
        )
        wandering = Caveat(
            "effort-not-stationary",
            "Past effort shows little sign of returning to a mean, as this model assumes it will.",
            'Compare with generator = "trend" or "constant".',
        )
        return Result(
            {"mean": self.mean, "persistence": self.persistence},
            warnings=[wandering] if self.persistence > _HIGH_PERSISTENCE else [],
            summary=sentence,
        )


class Autoregressive(EffortGenerator):
    """Effort drifts from its last value back to its long-run mean, with noise that carries over."""

    name = "autoregressive"
    options = NoisyOptions

    def generate(self, series: CatchSeries, options: NoisyOptions, context: Context) -> EffortModel:
        years, effort = known_effort(series, _FEWEST_PAIRS + 1)
        adjacent = np.diff(years) == 1
        if adjacent.sum() < _FEWEST_PAIRS:
            raise StepError(
                f"This needs effort in at least {_FEWEST_PAIRS} pairs of consecutive years.",
                code="few-years",
                remedy='Fill the gaps, or use generator = "constant".',
            )
        mean = float(effort.mean())
        before, after = effort[:-1][adjacent] - mean, effort[1:][adjacent] - mean
        slope = before @ after / (before @ before) if np.ptp(effort) > 0 and before.any() else 0.0
        persistence = float(np.clip(slope, -_MOST_PERSISTENCE, _MOST_PERSISTENCE))
        sd = float(np.sqrt(np.sum((after - persistence * before) ** 2) / (len(after) - 2)))
        return Autoregression(mean, persistence, int(years[-1]), float(effort[-1]), options.sd_or(sd))
