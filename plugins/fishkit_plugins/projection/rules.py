"""The largest level up to which a rule holds."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from fishkit import Caveat, Context, number_text, years_text
from fishkit_plugins.projection.futures import Futures
from fishkit_plugins.projection.options import ProjectOptions

# The search covers this many times the effort, or MSY, in this many steps.
_REACH, _STEPS = 10, 200
_PRECISION = 1e-6


@dataclass(frozen=True)
class Optimum:
    """`level` is None if no level meets the rule, or if all do."""

    level: float | None
    sentence: str
    caveats: list[Caveat]


def find_optimum(futures: Futures, msy: float, options: ProjectOptions, context: Context) -> Optimum:
    first = futures.years[0] if options.since is None else options.since
    last = futures.years[-1] if options.until is None else options.until
    ruled = (futures.years >= first) & (futures.years <= last)

    def meets(level: float) -> bool:
        biomass, _, caught = futures.run(level)
        if options.optimise == "risk":
            return bool((biomass[1:] < futures.bmsy).mean(axis=1)[ruled].max() <= options.risk_limit)
        return bool(caught.mean(axis=1)[ruled].max() <= msy)

    rule = f"{_aim(options, msy)} in every year of {years_text(futures.years[ruled])}"
    if not meets(0.0):
        sentence = f"No level keeps {rule}, not even closing the fishery."
        remedy = "Allow time to rebuild with `since`, or accept a higher `risk`."
        return Optimum(None, sentence, [Caveat("no-level-meets-rule", f"{sentence} {remedy}")])
    grid = _grid(options.levels, msy if options.by_catch else 1.0)
    level = _first_crossing(meets, grid, context)
    noun = options.level_column
    if level is None:
        sentence = f"Every {noun} up to {number_text(grid[-1])} keeps {rule}, so the rule sets no limit."
        remedy = "That does not make them safe: judge by biomass."
        return Optimum(None, sentence, [Caveat("every-level-meets-rule", f"{sentence} {remedy}")])
    sentence = f"The largest {noun} that keeps {rule} is {number_text(level, 4)}."
    return Optimum(level, sentence, list(_beyond_listed(level, options)))


def _aim(options: ProjectOptions, msy: float) -> str:
    if options.optimise == "risk":
        return f"the risk of ending a year below Bmsy within {100 * options.risk_limit:g}%"
    return f"mean yield at or below MSY ({number_text(msy)})"


def _grid(listed: list[float], unit: float) -> list[float]:
    reach = _REACH * unit
    further = np.geomspace(reach, max(reach, *listed), _STEPS if max(listed) > reach else 0)
    return sorted({*np.linspace(0, reach, _STEPS + 1), *further, *listed})


def _first_crossing(meets: Callable[[float], bool], grid: list[float], context: Context) -> float | None:
    """Yield can rise past MSY and fall back as effort grows, so walk up from zero before bisecting."""
    label, low, high = "Searching levels", grid[0], None
    for done, level in enumerate(grid[1:]):
        context.progress(label, done, len(grid))
        if not meets(level):
            high = level
            break
        low = level
    context.progress(label, len(grid), len(grid))
    if high is None:
        return None
    while high - low > _PRECISION * max(high, _PRECISION * grid[-1]):
        middle = (low + high) / 2
        low, high = (middle, high) if meets(middle) else (low, middle)
    return float(low)


def _beyond_listed(level: float, options: ProjectOptions) -> Iterator[Caveat]:
    if level < min(options.levels):
        yield Caveat("optimum-below-levels", "No listed level meets the rule: the optimum is below them all.")
    elif level >= max(options.levels):
        yield Caveat(
            "optimum-above-levels", "Every listed level meets the rule: the optimum is above them all."
        )
