"""What went wrong in a search, why, and what to do."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from fishkit import Caveat, number_text, years_text
from fishkit_plugins.continuous_time.findings.yearly import Yearly
from fishkit_plugins.continuous_time.laplace.layout import CATCH
from fishkit_plugins.continuous_time.model.solution import Solution

NO_START = Caveat(
    "no-fit",
    "No history of the stock suits these data at any starting value. Check the units of the values fixed in "
    "`parameters`, and the data for a wild figure, or lower `time_step`.",
)
# Another minimum is a rival if its objective is within the first of these, and its answer differs by the second.
_RIVAL, _DIFFERENT = 3.0, 0.1
_STEEP_SHAPE, _FAST, _LATE_START = 8.0, 1.25, 3


def search_doubts(yearly: Yearly) -> Iterator[Caveat]:
    solution = yearly.quantities.solution
    if not solution.optimum.converged:
        cause, remedy = _cause(solution)
        message = f"No start led to a best fit, because {cause}. These are only the values where it stopped."
        yield Caveat("not-converged", f"{message} {remedy}")


def rivals(yearly: Yearly) -> Iterator[Caveat]:
    solution = yearly.quantities.solution
    own, others = yearly.headline(solution.optimum), []
    for end in solution.ends:
        if end and end.converged and end is not solution.optimum:
            found, gap = yearly.headline(end), end.point.value - solution.optimum.point.value
            if gap < _RIVAL and max(abs(np.log(found[name] / own[name])) for name in own) > _DIFFERENT:
                others.append((gap, found["msy"], found["b_bmsy"]))
    if others:
        gap, msy, status = min(others)
        fits = "about as well" if gap > -1 else "better, though with implausibly fast growth"
        yield Caveat(
            "rival-optimum",
            f"Another start found a different answer that fits {fits}: MSY {number_text(msy)} and B/Bmsy "
            f"{status:.2f}. The intervals leave it out. A prior on r or B0_K in `parameters` can decide.",
        )


def notes(yearly: Yearly, tests: Any) -> Iterator[Caveat]:
    quantities, series = yearly.quantities, yearly.series
    solution = quantities.solution
    if solution.unaided or solution.added:
        cause, remedy = _cause(solution.unaided) if solution.unaided else ("no start suited the data", "")
        yield Caveat(
            "priors-added",
            f"SPiCT's default priors gave no best fit, because {cause}. So this fit adds priors on "
            f"{', '.join(solution.added)}, which the table of priors lists. {remedy}".strip(),
        )
    if solution.optimum.converged and not quantities.stochastic:
        yield Caveat(
            "deterministic-points",
            "MSY, Bmsy and Fmsy make no allowance for process error, since the usual correction fails at this "
            "growth rate. They may be too high. A prior on r in `parameters` may help.",
        )
    p = tests.set_index("series").stack()
    # One fit in twenty that is right would fail any of its tests.
    if len(failed := p[p < 0.05 / max(p.count(), 1)].index):
        outliers = list(dict.fromkeys(name for name, test in failed if test == "normality"))
        listed = ", ".join(f'"{name}"' for name in outliers)
        remedy = f"Look for a wrong figure, or set robust = [{listed}]." if outliers else "Check that series."
        names = " and ".join(dict.fromkeys(name for name, _ in failed))
        message = (
            f"The errors in predicting {names} are not as the model assumes, so the intervals may mislead."
        )
        yield Caveat("residual-tests", f"{message} {remedy}")
    fitted = [source.index for source in solution.grid.sources if source.kind != CATCH]
    for index in series.indices:
        if not index.observed.any() and index not in fitted:
            yield Caveat("index-left-out", f"'{index.name}' is left out: it has no value above zero.")
        elif (zeros := (index.values == 0) & (series.catch != 0)).any():
            when = years_text(series.years[zeros])
            yield Caveat(
                "zero-left-out", f"Zero has no logarithm, so '{index.name}' is not fitted in {when}."
            )


def _cause(solution: Solution) -> tuple[str, str]:
    """Why a search failed, judged by where it stopped, and the remedy."""
    n, grid = solution.value("n"), solution.grid
    if solution.value("r") / n > _FAST:
        return (
            "the data suit a tiny stock that regrows within months",
            'Give the species\' growth, as in parameters.r = { resilience = "medium" }.',
        )
    if n > _STEEP_SHAPE:
        return (
            "the data drive the production curve to an extreme shape",
            'Choose model = "schaefer" or "fox".',
        )
    if solution.objective.mode.own[:, 0, 0].argmax() < _LATE_START * grid.per_year:
        return (
            "the data do not say how large the stock was at the start",
            "Say what share of unfished it was, as in parameters.B0_K = { range = [0.5, 1.0] }.",
        )
    return (
        "the data cannot tell changes in the stock from errors in the records",
        "Check for a wild catch or index, or give process_sd or catch_sd a prior in `parameters`.",
    )
