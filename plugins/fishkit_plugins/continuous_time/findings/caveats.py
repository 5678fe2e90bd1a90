"""What went wrong in a search, why, and what to do."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from fishkit import Caveat, left_out_warnings, list_text, number_text
from fishkit_plugins.continuous_time.findings.residuals import TESTS
from fishkit_plugins.continuous_time.findings.yearly import Yearly
from fishkit_plugins.continuous_time.laplace.layout import CATCH, INDEX
from fishkit_plugins.continuous_time.model.solution import Solution

NO_START = Caveat(
    "no-fit",
    "No history of the stock suits these data at any starting value.",
    "Check the units of the values fixed in `parameters`, and the data for a wild figure, or lower "
    "`time_step`.",
)
# Another minimum is a rival if its objective is within the first of these, and its answer differs by the second.
_RIVAL, _DIFFERENT = 3.0, 0.1
_STEEP_SHAPE, _FAST, _LATE_START = 8.0, 1.25, 3


def search_doubts(yearly: Yearly) -> Iterator[Caveat]:
    solution = yearly.quantities.solution
    if not solution.optimum.converged:
        cause, remedy = _cause(solution)
        message = f"No start led to a best fit, because {cause}. These are only the values where it stopped."
        yield Caveat("not-converged", message, remedy)
    elif solution.grid.seen["robust"].any() and solution.value("robust_odds") < 1.001 < solution.value(
        "robust_excess"
    ):
        yield Caveat(
            "at-bound",
            "The fit takes half of the observations for outliers, and follows the rest too closely.",
            "Remove `robust`.",
        )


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
        fits = "about as well" if gap > -1 else "better, though it is hard to believe"
        yield Caveat(
            "rival-optimum",
            f"Another start found a different answer that fits {fits}: MSY {number_text(msy)} and B/Bmsy "
            f"{status:.2f}. The intervals leave it out.",
            "A prior on r or B0_K in `parameters` can decide.",
        )


def notes(yearly: Yearly, tests: Any) -> Iterator[Caveat]:
    quantities, series = yearly.quantities, yearly.series
    solution = quantities.solution
    if solution.without_added or solution.added:
        cause, remedy = (
            _cause(solution.without_added) if solution.without_added else ("no start suited the data", "")
        )
        yield Caveat(
            "priors-added",
            f"SPiCT's default priors gave no best fit, because {cause}. So this fit adds priors on "
            f"{list_text(solution.added)}, which the table of priors lists.",
            remedy,
        )
    if solution.optimum.converged and not quantities.stochastic:
        yield Caveat(
            "deterministic-points",
            "MSY, Bmsy and Fmsy make no allowance for process error, since the usual correction fails at "
            "this growth rate. They may be too high.",
            "A prior on r in `parameters` may help.",
        )
    yield from _failed_tests(solution, tests)
    yield from left_out_warnings(series, [s.index for s in solution.grid.sources if s.kind != CATCH])


def _failed_tests(solution: Solution, tests: Any) -> Iterator[Caveat]:
    """Only what a user can act on: catch and effort fail whenever fishing changes smoothly, or by decree."""
    failed = tests[list(TESTS)].to_numpy() < 0.05 / (len(tests) * len(TESTS))
    for source, (bias, outliers, *runs) in zip(solution.grid.sources, failed, strict=True):
        if source.kind == INDEX and outliers and not solution.grid.seen["robust"].any():
            yield Caveat(
                "residual-tests",
                f"Some values of {source.name} are far from the rest.",
                f'Check them, or set robust = "{source.name}".',
            )
        elif source.kind == INDEX and (bias or any(runs)):
            yield Caveat(
                "residual-tests",
                f"The errors in predicting {source.name} follow a pattern, so the intervals are too sure.",
                "If its gear or method changed, split it into two indices.",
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
