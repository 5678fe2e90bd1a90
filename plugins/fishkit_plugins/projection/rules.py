"""The largest level up to which a rule holds."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from fishkit import Caveat, Context, number_text, years_text
from fishkit_plugins.projection.futures import Array, Projection
from fishkit_plugins.projection.options import ProjectOptions

# The search covers this many times the effort, or MSY, in this many steps.
_REACH, _STEPS = 10, 200
_PRECISION = 1e-6


@dataclass(frozen=True)
class OptimalLevel:
    """`level` is None if no level meets the rule, or if all do. `headline` says what to do, and why."""

    level: float | None
    headline: list[str]
    caveats: list[Caveat]


def find_optimum(futures: Projection, msy: float, options: ProjectOptions, context: Context) -> OptimalLevel:
    first = futures.years[0] if options.since is None else options.since
    last = futures.years[-1] if options.until is None else options.until
    ruled = (futures.years >= first) & (futures.years <= last)

    most = options.risk_limit if options.optimise == "risk" else msy

    def by_year(level: float) -> Array:
        ran = futures.run(level)
        return (ran.biomass[1:] < futures.stocks.bmsy if options.optimise == "risk" else ran.catch).mean(
            axis=1
        )

    def meets(level: float) -> bool:
        return bool(by_year(level)[ruled].max() <= most)

    rule = f"{_aim(options, msy)} in every year of {years_text(futures.years[ruled])}"
    if not meets(0.0):
        sentence = f"No level keeps {rule}, not even closing the fishery."
        later = "" if options.since is None else "a later "
        remedy = f"Allow time to rebuild with {later}`since`, or accept a higher `risk`."
        return OptimalLevel(None, [sentence], [Caveat("no-level-meets-rule", sentence, remedy)])
    grid = _grid(options.amounts, msy if options.by_catch else 1.0)
    level = _first_crossing(meets, grid, context)
    noun = options.level_column
    if level is None:
        sentence = f"Every {noun} up to {number_text(grid[-1])} keeps {rule}, so the rule sets no limit."
        remedy = "That does not make them safe: judge by biomass."
        return OptimalLevel(None, [sentence], [Caveat("every-level-meets-rule", sentence, remedy)])
    reached = by_year(level)
    binding = f"{futures.years[ruled][reached[ruled].argmax()]} sets the limit"
    if not options.conclusion:
        headline = [
            f"To keep {rule}, the {noun} would have to be at most {number_text(level, 4)}: {binding}."
        ]
    elif (broken := ~ruled & (reached > most)).any():
        action = f"{_action(level, options)}, if {years_text(futures.years[broken])} can be set aside."
        headline = [action, f"That is the largest {noun} that keeps {rule}."]
    else:
        headline = [f"{_action(level, options)}.", f"Any more would not keep {rule}: {binding}."]
    return OptimalLevel(level, headline, list(_beyond_listed(level, options)))


def _action(level: float, options: ProjectOptions) -> str:
    if options.by_catch:
        return f"Catch no more than {number_text(level, 4)} a year"
    change = f"Cut effort by {1 - level:.0%}" if level < 1 else f"Effort may rise by {level - 1:.0%}"
    return (
        f"{'Hold effort as it is' if abs(level - 1) < 0.005 else change} (multiplier {number_text(level, 4)})"
    )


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
    if level < min(options.amounts):
        yield Caveat("optimum-below-levels", "No listed level meets the rule: the optimum is below them all.")
    elif level >= max(options.amounts):
        yield Caveat(
            "optimum-above-levels", "Every listed level meets the rule: the optimum is above them all."
        )
