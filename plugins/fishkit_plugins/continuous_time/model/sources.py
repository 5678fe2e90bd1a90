"""Which of a series' observations are fitted."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from fishkit import CatchSeries, Index, Observations, StepError, did_you_mean
from fishkit_plugins.continuous_time.laplace.layout import CATCH, EFFORT, INDEX

FEWEST = 5
# An index this near to catch over effort is that ratio, rounded.
_ROUNDING = 0.02


@dataclass(frozen=True, eq=False)
class Source:
    """The catch, the effort or an index, without its zeros. An effort that replaces its CPUE has that `index`."""

    name: str
    kind: int
    observed: Observations
    index: Index | None = None

    @property
    def suffix(self) -> str:
        return (self.index.name if self.index else self.name).removeprefix("index_")

    @property
    def yearly_name(self) -> str:
        """Other steps know an effort only through its CPUE."""
        return self.index.name if self.index else "cpue" if self.kind == EFFORT else self.name

    @property
    def log_factors(self) -> Any:
        """What multiplies the estimated error. Standard errors count against their median."""
        se, factor = self.observed.se, self.observed.sd_factor
        relative = np.where(se > 0, se / np.median(se[se > 0]), 1.0) if (se > 0).any() else 1.0
        return np.log(relative * np.where(factor > 0, factor, 1.0))


def sources(series: CatchSeries) -> list[Source]:
    """The catch, and then at least one other."""
    series.index()
    catch, effort = (_positive(series.observations(name)) for name in ("catch", "effort"))
    found, indices = [Source("catch", CATCH, catch)], list(series.indices)
    if len(effort):
        # CPUE would bring in the catch a second time, but one that is standardised, or longer, says more.
        rates = [index for index in indices if "cpue" in index.name.lower() or _follows_cpue(index, series)]
        nominal = [index for index in rates if _adds_nothing(index, series)]
        if nominal or not rates:
            found.append(Source("effort", EFFORT, effort, next(iter(nominal), None)))
            indices = [index for index in indices if index not in nominal]
    found += [Source(index.name, INDEX, _positive(series.observations(index)), index) for index in indices]
    counts = {"catches": len(catch), "values of an index or effort": sum(len(s.observed) for s in found[1:])}
    for what, count in counts.items():
        if count < FEWEST:
            raise StepError(
                f"A continuous-time fit needs {FEWEST} {what} above zero, and the data have {count}.",
                code="few-years",
                remedy="Add years.",
            )
    return [source for source in found if len(source.observed)]


def robust_sources(found: list[Source], robust: bool | list[str]) -> list[bool]:
    if isinstance(robust, bool):
        return [robust] * len(found)
    known = [{s.name, s.suffix, *(("index", "indices") if s.index else ())} for s in found]
    for name in robust:
        if not any(name in names for names in known):
            remedy = did_you_mean(name, [source.name for source in found])
            raise StepError(
                f"`robust` names '{name}', which this fit does not have.", code="bad-value", remedy=remedy
            )
    return [bool(names.intersection(robust)) for names in known]


def _positive(observed: Observations) -> Observations:
    return observed[observed.values > 0]


def _follows_cpue(index: Index, series: CatchSeries) -> bool:
    both = index.observed & (series.cpue() > 0)
    return bool(both.sum() > 2 and np.log(index.values[both] / series.cpue()[both]).std() < _ROUNDING)


def _adds_nothing(index: Index, series: CatchSeries) -> bool:
    """Whether catch and effort say all that this catch rate does."""
    if (index.se is not None and (index.se > 0).any()) or (index.observed & ~(series.cpue() > 0)).any():
        return False
    return index.observed.sum() <= 2 or _follows_cpue(index, series)
