"""Rules that follow the index up and down. They have no target, so they do not rebuild a stock."""

from __future__ import annotations

from typing import Any

import numpy as np
from pydantic import Field

from fishkit import CatchSeries, Evidence, HarvestRule, InputError, Mistake, RuleOptions

_BUFFER, _BUFFER_YEARS = 0.8, 3
# An index that stopped longer ago than this says nothing of the present.
_LATE_YEARS = 2


def mean_present(rows: Any) -> Any:
    """The mean over years of the values that are present. Whole rows, the usual case, take the quick way."""
    total = rows.sum(axis=0)
    return (
        np.nansum(rows, axis=0) / (~np.isnan(rows)).sum(axis=0)
        if np.isnan(total).any()
        else total / len(rows)
    )


class IndexRule(HarvestRule):
    """A rule that reads the last `window` years of an index, and averages those that are present."""

    window = 5
    many_pasts = True

    def check(self, series: CatchSeries, options: Any) -> None:
        super().check(series, options)
        index = series.index(options.index)
        known = np.flatnonzero(np.isfinite(index.values))
        if (count := int(np.ptp(known)) + 1 if len(known) else 0) < self.window:
            cause = f"The rule '{self.name}' needs {self.window} years of an index, and '{index.name}' has {count}."
            remedy = 'Add years, or use rule = "constant-catch".'
            raise InputError(Mistake(cause, key="rule", code="short-index", remedy=remedy))

    def latest(self, seen: Evidence) -> Any:
        """The years that end with the latest value: shape (window, replicates), NaN where missing."""
        index = seen.index
        if len(index) >= self.window and not np.isnan(index[-1]).any():
            return index[-self.window :]
        padded = np.vstack([np.full((self.window + _LATE_YEARS, index.shape[1]), np.nan), index])
        late = np.argmax(~np.isnan(padded[: -_LATE_YEARS - 2 : -1]), axis=0)
        return np.take_along_axis(padded, np.arange(-self.window, 0)[:, None] - late, axis=0)

    def ratio(self, seen: Evidence) -> Any:
        """The mean of the last two years over that of the three before."""
        index = self.latest(seen)
        return mean_present(index[3:]) / mean_present(index[:3])

    def trend_text(self, seen: Evidence) -> str:
        change = self.ratio(seen).item() - 1
        moved = f"{abs(change):.0%} {'above' if change > 0 else 'below'}" if change < np.inf else "above"
        return f"the index in its last two years was {moved} the three before"


class IndexRatio(IndexRule):
    """The last catch, times the index's last two years over the three before (DLMtool's Iratio)."""

    name = "index-ratio"

    def limit(self, seen: Evidence, options: RuleOptions) -> Any:
        # After a closure there is no catch to scale, but `restart` may have given a limit.
        return np.where(seen.catch[-1] > 0, seen.catch[-1], seen.last_limit) * self.ratio(seen)

    def explain(self, seen: Evidence, options: RuleOptions) -> str:
        return f"because {self.trend_text(seen)}"


class TwoOverThreeOptions(RuleOptions):
    cap: float = Field(0.2, ge=0, le=1, description="The most that the index may move the limit either way.")
    buffer: bool = Field(False, description="Cut the limit by a further 20%, at most once in three years.")


class TwoOverThree(IndexRule):
    """The last limit, times the index's last two years over the three before, within 20%. ICES has dropped it."""

    name = "two-over-three"
    options = TwoOverThreeOptions

    def limit(self, seen: Evidence, options: TwoOverThreeOptions) -> Any:
        limit = seen.last_limit * np.clip(self.ratio(seen), 1 - options.cap, 1 + options.cap)
        if not options.buffer:
            return limit
        due = seen.memory.get("buffer due", seen.year)
        applied = (seen.year >= due) & ~np.isnan(limit)
        seen.memory["buffer due"] = np.where(applied, seen.year + _BUFFER_YEARS, due)
        return np.where(applied, _BUFFER * limit, limit)

    def explain(self, seen: Evidence, options: TwoOverThreeOptions) -> str:
        capped = abs(self.ratio(seen).item() - 1) > options.cap
        cap = f", and the rule follows it by {options.cap:.0%} at most" if capped else ""
        return f"because {self.trend_text(seen)}{cap}{', less a buffer of 20%' * options.buffer}"


class IslopeOptions(RuleOptions):
    gain: float = Field(
        0.4, ge=0, le=10, description="The share of the index's yearly change that is followed."
    )
    first: float = Field(
        0.8,
        gt=0,
        le=10,
        description="With no `last_limit`, start from this share of the last five catches' mean.",
    )


class Islope(IndexRule):
    """The last limit, moved by the slope of ln index over five years (DLMtool's Islope1)."""

    name = "islope"
    options = IslopeOptions

    def limit(self, seen: Evidence, options: IslopeOptions) -> Any:
        base: Any = seen.last_limit
        if self._is_first(seen, options):
            base = options.first * seen.past_mean("catch", 5)
        return base * np.maximum(1 + options.gain * self._slope(seen), 0)

    def explain(self, seen: Evidence, options: IslopeOptions) -> str:
        base = f"{options.first:.0%} of recent catches" if self._is_first(seen, options) else "the last limit"
        return f"from {base} and the index's trend of {self._slope(seen).item():+.0%} a year"

    def _is_first(self, seen: Evidence, options: IslopeOptions) -> bool:
        return seen.decision == 0 and options.last_limit is None

    def _slope(self, seen: Evidence) -> Any:
        """The least-squares slope of ln index, over the years that are present."""
        logs, years = np.log(self.latest(seen)), np.arange(-2.0, 3.0)[:, None]
        if (missing := np.isnan(logs)).any():
            years = np.where(missing, np.nan, years)
            years, logs = np.nan_to_num(years - mean_present(years)), np.where(missing, 0.0, logs)
        slope = (years * logs).sum(axis=0) / (years**2).sum(axis=0)
        return np.where(np.isfinite(slope), slope, np.nan)
