"""Rules that take no notice of the stock."""

from __future__ import annotations

from typing import Any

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
    many_pasts = True

    def limit(self, seen: Evidence, options: ConstantCatchOptions) -> Any:
        return seen.past_mean("catch", options.recent) if options.catch is None else options.catch

    def explain(self, seen: Evidence, options: ConstantCatchOptions) -> str:
        return _source("catch", options.catch, min(options.recent, len(seen.past)))


class ConstantEffort(HarvestRule):
    """The same effort every year. Data with no effort use catch over the index."""

    name = "constant-effort"
    options = ConstantEffortOptions
    needs = ()
    sets = "effort"
    many_pasts = True

    def check(self, series: CatchSeries, options: Any) -> None:
        super().check(series, options)
        if not series.indices:
            cause = f"The rule '{self.name}' needs effort, and the data have catch alone."
            remedy = "Add that column, or choose another rule."
            raise InputError(Mistake(cause, key="rule", code="rule-lacks-data", remedy=remedy))

    def limit(self, seen: Evidence, options: ConstantEffortOptions) -> Any:
        return seen.past_mean("effort", options.recent) if options.effort is None else options.effort

    def explain(self, seen: Evidence, options: ConstantEffortOptions) -> str:
        return _source("effort", options.effort, min(options.recent, len(seen.past)))


def _source(noun: str, stated: float | None, count: int) -> str:
    return f"from the mean {noun} of the last {count} years" if stated is None else f"from the stated {noun}"
