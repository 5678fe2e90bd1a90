"""Rules that take no notice of the stock."""

from __future__ import annotations

from typing import Any

import numpy as np
from pydantic import Field

from fishkit import CatchSeries, Evidence, HarvestRule, InputError, Mistake, RuleOptions


class ConstantCatchOptions(RuleOptions):
    catch: float | None = Field(None, ge=0, description="The catch. By default the mean of recent years.")
    recent: int = Field(5, ge=1, description="How many of the last real catches that mean is of, at most.")


class ConstantEffortOptions(RuleOptions):
    effort: float | None = Field(None, ge=0, description="The effort. By default the mean of recent years.")
    recent: int = Field(3, ge=1, description="How many of the last real efforts that mean is of, at most.")


class ConstantCatch(HarvestRule):
    """The same catch every year."""

    name = "constant-catch"
    options = ConstantCatchOptions
    needs = ()

    def limit(self, seen: Evidence, options: ConstantCatchOptions) -> Any:
        return (
            recent_mean(seen.past, seen.past.catch, options.recent)
            if options.catch is None
            else options.catch
        )

    def explain(self, seen: Evidence, options: ConstantCatchOptions) -> str:
        return _source("catch", options.catch, min(options.recent, len(seen.past)))


class ConstantEffort(HarvestRule):
    """The same effort every year. Data with no effort use catch over the index."""

    name = "constant-effort"
    options = ConstantEffortOptions
    needs = ()
    sets = "effort"

    def check(self, series: CatchSeries, options: Any) -> None:
        super().check(series, options)
        if not series.indices:
            cause = f"The rule '{self.name}' needs effort, and the data have catch alone."
            remedy = "Add that column, or choose another rule."
            raise InputError(Mistake(cause, key="rule", code="rule-lacks-data", remedy=remedy))

    def limit(self, seen: Evidence, options: ConstantEffortOptions) -> Any:
        if options.effort is not None:
            return options.effort
        return recent_mean(seen.past, seen.past.fishing_effort(), options.recent)

    def explain(self, seen: Evidence, options: ConstantEffortOptions) -> str:
        return _source("effort", options.effort, min(options.recent, len(seen.past)))


def recent_mean(past: CatchSeries, totals: Any, count: int = 5) -> float:
    """Of the last yearly totals that are known and whole."""
    known = np.isfinite(totals)
    if past.incomplete:
        known &= ~np.isin(past.years, past.incomplete)
    last = totals[known][-count:]
    return float(last.sum() / len(last)) if len(last) else np.nan


def _source(noun: str, stated: float | None, count: int) -> str:
    return f"from the mean {noun} of the last {count} years" if stated is None else f"from the stated {noun}"
