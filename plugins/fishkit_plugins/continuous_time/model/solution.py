"""The best minimum from several starts, with priors added if there is none without them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from fishkit import CatchSeries, GrowthModel, PriorTable
from fishkit_plugins.continuous_time.model.grid import TimeGrid
from fishkit_plugins.continuous_time.model.objective import Objective
from fishkit_plugins.continuous_time.model.parameters import Parameterisation
from fishkit_plugins.continuous_time.model.search import Minimum, minimise
from fishkit_plugins.continuous_time.model.starts import starts
from fishkit_plugins.continuous_time.names import Given

# Medians and sds of logarithms, tried in turn. SPiCT's guidelines suggest priors of these kinds.
_FALLBACK_PRIORS: tuple[dict[str, tuple[float, float]], ...] = (
    {},
    {"B0_K": (0.8, 0.5), "n": (2.0, 0.5), "r": (0.3, 0.8)},
    {"B0_K": (0.8, 0.2), "n": (2.0, 0.1), "r": (0.3, 0.4), "process_sd": (0.1, 0.3), "catch_sd": (0.1, 0.1)},
)
_SYNONYMS = {"B0_K": "B0", "n": "alpha", "process_sd": "process_variance", "catch_sd": "catch_variance"}
# A later start's minimum replaces an earlier one's only if it is lower by this much, which is 2 in AIC.
_CLEARLY_BETTER = 1.0
# The stochastic reference points diverge at this Fmsy, and this `Mode.skew` is the lip of a pit.
_FASTEST, _MOST_SKEW = 2.0, 50.0


@dataclass(frozen=True, eq=False)
class Solution:
    """`ends` has where each start led, or None.

    `added` has the priors that the search needed, and `without_added` is where it stopped without them.
    """

    grid: TimeGrid
    parameters: Parameterisation
    optimum: Minimum
    ends: Sequence[Minimum | None] = ()
    added: Mapping[str, PriorTable] = field(default_factory=dict)
    without_added: Solution | None = None

    @cached_property
    def objective(self) -> Objective:
        """Left at the optimum."""
        objective = Objective(self.grid, self.parameters)
        objective(self.optimum.point.theta, self.optimum.point.path)
        return objective

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "objective"}

    def value(self, name: str, optimum: Minimum | None = None) -> float:
        theta = (optimum or self.optimum).point.theta
        return math.exp(self.parameters.forms[name] @ self.parameters.features(theta))

    def sound(self, optimum: Minimum) -> bool:
        """Whether a minimum is believable enough to displace another answer."""
        return (
            self.value("r", optimum) / self.value("n", optimum) < _FASTEST and optimum.point.skew < _MOST_SKEW
        )


def solve(series: CatchSeries, grid: TimeGrid, model: GrowthModel, given: Given) -> Solution | None:
    """If nothing converges, the first attempt that had a value at all."""
    failed, tried = None, []
    for priors in _FALLBACK_PRIORS:
        added = {
            name: PriorTable(prior="lognormal", median=median, sd_log=sd)
            for name, (median, sd) in priors.items()
            if not {name, _SYNONYMS.get(name)} & set(given) and (name != "n" or len(model.parameters) > 2)
        }
        if added in tried:
            continue
        tried.append(added)
        found = _from_starts(series, grid, Parameterisation(grid, model, {**given, **added}))
        if found and found.optimum.converged:
            # The added priors may have led to a minimum that stands without them.
            without_added = solve_again(found, grid, model, given, {}) if added else found
            if without_added and (not added or without_added.sound(without_added.optimum)):
                return without_added
            return replace(found, added=added, without_added=failed)
        failed = failed or found
    return failed


def solve_again(
    previous: Solution, grid: TimeGrid, model: GrowthModel, given: Given, added: Mapping[str, PriorTable]
) -> Solution | None:
    """From an earlier solution. None if that does not converge."""
    parameters, last = Parameterisation(grid, model, {**given, **added}), previous.optimum
    if parameters.names != previous.parameters.names or grid.per_year != previous.grid.per_year:
        return None
    places = np.arange(len(grid)) + grid.start - previous.grid.start
    known = np.clip(places, 0, len(previous.grid) - 1)
    path = last.point.path[known]
    path[(places != known) | (places == 0), 0] = 0
    path[0, 0] = previous.objective.mode.points["x"][known[0]] if known[0] else last.point.path[0, 0]
    theta = np.clip(last.point.theta, parameters.lower, parameters.upper)
    found = minimise(Objective(grid, parameters), theta, path, last.hessian)
    return Solution(grid, parameters, found, [found], added) if found and found.converged else None


def _from_starts(series: CatchSeries, grid: TimeGrid, parameters: Parameterisation) -> Solution | None:
    objective = Objective(grid, parameters)
    ends: list[Minimum | None] = []
    for theta, path in starts(objective, series):
        ends.append(minimise(objective, theta, path, known=[end for end in ends if end]))
    found = [end for end in ends if end and end.converged] or [end for end in ends if end][:1]
    if not found:
        return None
    best = Solution(grid, parameters, found[0], ends)
    for end in found[1:]:
        gain = best.optimum.point.value - end.point.value
        if gain > _CLEARLY_BETTER and best.sound(end):
            best = replace(best, optimum=end)
    return best
