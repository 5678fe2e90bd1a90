"""Observations placed on an even grid of time."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fishkit import CatchSeries, Observations, StepError
from fishkit_plugins.continuous_time.laplace.layout import CATCH, INDEX, POINT, SEEN
from fishkit_plugins.continuous_time.model.sources import Source, robust_sources, sources
from fishkit_plugins.continuous_time.options import ContinuousTimeOptions

_USUAL_STEPS = (16, 24, 18, 20, 48)
# Decimal years are often rounded, and months are not quite twelfths.
_SLACK = 0.011
_MOST_POINTS = 100_000


@dataclass(frozen=True, eq=False)
class TimeGrid:
    """Point i is at (start + i) / per_year, and the last ends a year.

    `source`, `time`, `values` and `seen` have a row for each observation, whose `target` is the logarithm observed and
    whose `log_sd` is that of its factor.
    """

    sources: list[Source]
    per_year: int
    start: int
    points: Any
    seen: Any
    source: Any
    time: Any
    values: Any

    @classmethod
    def of(cls, series: CatchSeries, options: ContinuousTimeOptions) -> TimeGrid:
        found = sources(series)
        per_year = round(1 / options.time_step) if options.time_step else _steps_a_year(found)
        robust = robust_sources(found, options.robust)
        seen = np.concatenate([_placed(s, per_year, chosen) for s, chosen in zip(found, robust, strict=True)])
        start, latest = int(seen["first"].min()), (seen["stop"] - (seen["kind"] == INDEX)).max()
        size = max(math.ceil(latest / per_year), int(series.years[-1]) + 1) * per_year - start + 1
        if size > _MOST_POINTS:
            raise StepError(
                f"This fit would take {size:,} steps.",
                code="bad-value",
                remedy="Raise `time_step`, or choose fewer `years`.",
            )
        seen["first"] -= start
        seen["stop"] -= start
        points = np.zeros(size, POINT)
        points["fished"] = 1
        catch = series.observations("catch")
        for first, stop in np.maximum(_ends(catch[catch.values == 0], per_year) - start, 0).T:
            points["fished"][first:stop] = 0
        fished = np.append(0, points["fished"].cumsum())
        # Effort that caught nothing says nothing of F.
        kept = (seen["kind"] == INDEX) | (fished[seen["stop"]] > fished[seen["first"]])
        source = np.repeat(np.arange(len(found)), [len(s.observed) for s in found])
        time, values = np.hstack([(s.observed.time, s.observed.values) for s in found])[:, kept]
        return cls(found, per_year, start, points, seen[kept], source[kept], time, values)

    def __len__(self) -> int:
        return len(self.points)

    @property
    def times(self) -> Any:
        return (self.start + np.arange(len(self))) / self.per_year

    def point(self, year: Any) -> Any:
        """Where a year starts. It is negative before the grid does."""
        return year * self.per_year - self.start

    @cached_property
    def seasonal(self) -> bool:
        durations = self.sources[0].observed.duration - _SLACK
        return bool(durations.min() <= 1 / 4 or np.median(durations) <= 1 / 2)

    @property
    def quarters_fished(self) -> Any:
        """How many catches of a quarter or less start in each quarter."""
        catch = self.sources[0].observed
        short = catch.time[catch.duration <= 0.25 + _SLACK]
        return np.bincount((4 * (short + _SLACK)).astype(int) % 4, minlength=4)

    def seasons(self, points: Any) -> Any:
        """The cyclic quadratic B-spline's basis, without its first function: shape (points, 3)."""
        quarter, rest = np.divmod(4 * ((self.start + points) % self.per_year), self.per_year)
        w, basis = rest / self.per_year, np.zeros((len(points), 4))
        for shift, height in enumerate([(1 - w) ** 2 / 2, 1 / 2 + w - w**2, w**2 / 2]):
            basis[np.arange(len(points)), (quarter + shift) % 4] = height
        return basis[:, 1:]

    def extended(self, year: int, catch: float | None) -> TimeGrid:
        """To the end of `year`, with this catch in each whole year before it that follows the last catch."""
        points = np.zeros(max(len(self), self.point(year + 1) + 1), POINT)
        last = self.seen["stop"][self.seen["kind"] == CATCH].max()
        known = max(last, np.flatnonzero(self.points["fished"] == 0).max(initial=0) + 1)
        points["fished"][:known] = self.points["fished"][:known]
        # A closed season recurs, but a closed year does not.
        pattern = points["fished"][max(known - self.per_year, 0) : known]
        points["fished"][known:] = np.resize(pattern, len(points) - known) if pattern.any() else 1
        years = np.arange(math.ceil((self.start + known) / self.per_year), year)
        if catch is None or not len(years):
            return replace(self, points=points)
        if catch == 0:
            points["fished"][self.point(years[0]) : self.point(year)] = 0
            return replace(self, points=points)
        more = np.zeros(len(years), SEEN)
        more["first"], more["stop"] = self.point(years), self.point(years + 1)
        more["kind"], more["robust"], more["target"] = CATCH, self.seen["robust"][0], math.log(catch)
        return replace(
            self,
            points=points,
            seen=np.concatenate([self.seen, more]),
            source=np.append(self.source, np.zeros(len(years), int)),
            time=np.append(self.time, years),
            values=np.append(self.values, np.full(len(years), catch)),
        )


def _steps_a_year(found: list[Source]) -> int:
    """The first of the usual numbers at which every interval starts and ends on a point."""
    spans = [source.observed for source in found if source.kind != INDEX]
    edges = np.concatenate([edge for span in spans for edge in (span.time, span.time + span.duration)])
    fitting = (n for n in _USUAL_STEPS if np.abs(edges - np.round(edges * n) / n).max() < _SLACK)
    return max(next(fitting), round(1 / min(max(span.duration.min(), 1 / 366) for span in spans)))


def _ends(observed: Observations, per_year: int) -> Any:
    return np.round(per_year * np.array([observed.time, observed.time + observed.duration])).astype(int)


def _placed(source: Source, per_year: int, robust: bool) -> Any:
    observed, seen = source.observed, np.zeros(len(source.observed), SEEN)
    seen["kind"], seen["robust"] = source.kind, robust
    seen["target"], seen["log_sd"] = np.log(observed.values), source.log_factors
    if source.kind == INDEX:
        # The nearest point, and the earlier in a tie.
        seen["first"] = np.ceil(observed.time * per_year - 0.5 - 1e-6)
        seen["stop"] = seen["first"] + 1
        return seen
    seen["first"], seen["stop"] = first, stop = _ends(observed, per_year)
    if (stop <= first).any():
        when = observed.time[stop <= first][0]
        raise StepError(
            f"The {source.name} at {when:g} covers less than a step.",
            code="bad-value",
            remedy="Lower `time_step`, or remove it.",
        )
    if (overlap := first[1:] < stop[:-1]).any():
        when = observed.time[1:][overlap][0]
        raise StepError(
            f"The {source.name} at {when:g} overlaps the one before.",
            code="bad-value",
            remedy="Correct their times.",
        )
    # Where an interval is no whole number of steps, its rate is kept.
    covered = (stop - first) / per_year
    seen["target"] += np.where(
        abs(covered - observed.duration) < _SLACK, 0, np.log(covered / observed.duration)
    )
    return seen
