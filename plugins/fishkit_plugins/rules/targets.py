"""Rules that compare the index with a level from the real data."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from fishkit import CatchSeries, Evidence, InputError, Mistake, Result, RuleOptions, number_text, years_text
from fishkit_plugins.rules.trends import IndexRule, mean_present

_REFERENCE_YEARS = 10
_TRIGGER = 1.4


class ItargetOptions(RuleOptions):
    target: float = Field(
        1.5, gt=0, description="The index aimed at, as a multiple of its mean in the last ten real years."
    )
    threshold: float = Field(0.8, gt=0, description="The multiple below which the limit falls steeply.")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.threshold >= self.target:
            raise ValueError("`threshold` must be below `target`. Correct one of them.")
        return self


class Itarget(IndexRule):
    """Recent catch when the index is at a target, and less below it (DLMtool's Itarget1)."""

    name = "itarget"
    options = ItargetOptions

    def limit(self, seen: Evidence, options: ItargetOptions) -> Any:
        level, low = self._level(seen), options.threshold
        share = np.where(level > low, 1 + (level - low) / (options.target - low), (level / low) ** 2)
        return 0.5 * seen.past_mean("catch", 5) * share

    def explain(self, seen: Evidence, options: ItargetOptions) -> str:
        return f"because the recent index is {self._level(seen).item() / options.target:.0%} of its target"

    def _level(self, seen: Evidence) -> Any:
        return mean_present(self.latest(seen)) / seen.past_mean("index", _REFERENCE_YEARS)


class IcesOptions(RuleOptions):
    multiplier: float = Field(0.5, ge=0, le=1000, description="The precautionary multiplier.")
    max_increase: float | None = Field(
        0.2, ge=0, description="The most that the limit may rise, while the index is above its trigger."
    )
    max_decrease: float | None = Field(
        0.3, ge=0, le=1, description="The most that it may fall, while the index is above its trigger."
    )
    trigger: float | None = Field(
        None,
        gt=0,
        description=f"The index below which the limit is cut. By default {_TRIGGER} times its lowest real value.",
    )


def _past_index(seen: Evidence) -> Any:
    return seen.past_records.indices[seen.past.index(seen.index_name).name]


def _trigger(seen: Evidence, options: IcesOptions) -> Any:
    if options.trigger:
        return np.array([options.trigger])
    return _TRIGGER * (index := _past_index(seen)).min(axis=0, where=index > 0, initial=np.inf)


class IcesRule(IndexRule):
    def safeguard(self, seen: Evidence, options: IcesOptions) -> Any:
        return np.minimum(self.latest(seen)[-1] / _trigger(seen, options), 1)

    def describe(self, seen: Evidence, options: IcesOptions) -> Result:
        trigger, last = _trigger(seen, options).item(), seen.year + self.interval - 1
        lasts = f"each of {seen.year} and {last}" if last > seen.year else f"{last} only"
        return Result(
            {"trigger": trigger, "valid_years": self.interval},
            summary=[
                f"This advice is for {lasts}.",
                f"The rule cuts the catch further when the index is below its trigger of {number_text(trigger)}.",
            ],
        )

    def bounded(self, seen: Evidence, options: IcesOptions) -> Any:
        return self.safeguard(seen, options) == 1

    def safeguard_text(self, seen: Evidence, options: IcesOptions) -> str:
        share = self.safeguard(seen, options).item()
        return f", and the index is only {share:.0%} of its trigger" if share < 1 else ""


class IcesRb(IcesRule):
    """Half the last limit, times the index's trend, and less if the index is low (ICES rb)."""

    name = "ices-rb"
    options = IcesOptions
    interval = 2

    def limit(self, seen: Evidence, options: IcesOptions) -> Any:
        return seen.last_limit * self.ratio(seen) * self.safeguard(seen, options)

    def explain(self, seen: Evidence, options: IcesOptions) -> str:
        return f"because {self.trend_text(seen)}{self.safeguard_text(seen, options)}"


class ChrOptions(IcesOptions):
    harvest_rate: float | None = Field(
        None, gt=0, description="The catch aimed at for each unit of the index."
    )
    reference_years: list[int] | None = Field(
        None,
        min_length=1,
        description="Or, years of sustainable fishing: their mean catch over index is the rate.",
    )

    @model_validator(mode="after")
    def _has_one_rate(self) -> Self:
        if (self.harvest_rate is None) == (self.reference_years is None):
            raise ValueError(
                "Give either `reference_years`, a list of years in which fishing was sustainable, or "
                "`harvest_rate`, the catch aimed at for each unit of the index."
            )
        return self


class IcesChr(IcesRule):
    """Half of a constant harvest rate, times the latest index, and less if the index is low (ICES chr)."""

    name = "ices-chr"
    options = ChrOptions
    window = 1

    def check(self, series: CatchSeries, options: ChrOptions) -> None:
        super().check(series, options)
        whole = series.years[series.index(options.index).observed & np.isfinite(series.catch)]
        if lacking := sorted(set(options.reference_years or ()) - (set(whole) - set(series.incomplete))):
            cause = f"The data lack a whole catch or an index for {years_text(lacking)}."
            remedy = "List only years that have both."
            raise InputError(Mistake(cause, key="reference_years", code="reference-years", remedy=remedy))

    def limit(self, seen: Evidence, options: ChrOptions) -> Any:
        return self.latest(seen)[-1] * self._rate(seen, options) * self.safeguard(seen, options)

    def explain(self, seen: Evidence, options: ChrOptions) -> str:
        rate = number_text(self._rate(seen, options).item())
        return f"from a catch of {rate} for each unit of the index{self.safeguard_text(seen, options)}"

    def _rate(self, seen: Evidence, options: ChrOptions) -> Any:
        if options.harvest_rate is not None:
            return np.array([options.harvest_rate])
        rows = np.unique(options.reference_years or []) - seen.past.years[0]
        return mean_present(seen.past_records.catch[rows] / _past_index(seen)[rows])
