"""A chain given as a matrix of probabilities or counts."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from fishkit import Caveat, MarkovOptions, Mistake, StateHistory
from fishkit_plugins.markov.arrays import Floats
from fishkit_plugins.markov.sources.history import MAX_STATES, FoundHistory
from fishkit_plugins.markov.sources.names import stated

# numpy draws tables with given margins up to this total.
MAX_COUNT = 10**9 - 1
_LEAST_SLACK, _MOST_SLACK = 0.0011, 0.021


def matrix_mistakes(rows: list[list[float]], names: list[str]) -> Iterator[Mistake]:
    for problem in _problems(rows, names):
        yield Mistake(problem, key="matrix", code="bad-matrix")


def from_matrix(rows: list[list[float]], options: MarkovOptions) -> FoundHistory:
    matrix = np.array(rows, float)
    names = tuple(stated(options) or map(str, range(1, len(matrix) + 1)))
    totals = matrix.sum(axis=1)
    warnings, notes = [], []
    if _holds_counts(matrix):
        matrix = matrix.astype(np.int64)
        if (abs(totals - 100) <= 1).all():
            warnings.append(
                Caveat(
                    "percentages",
                    "Every row sums to about 100, and was read as counts.",
                    "If these are percentages, divide them by 100: the intervals and tests here assume 100 "
                    "transitions from each state.",
                )
            )
    else:
        notes.append("The matrix holds probabilities. Intervals and tests need counts, so there are none.")
        if (worst := abs(totals - 1).max()) > 1e-9:
            notes.append(
                f"Its rows miss 1 by up to {worst:.2g}, as rounding would, and were scaled to sum to 1."
            )
    return FoundHistory(StateHistory(names, unit=options.period or "period", matrix=matrix), warnings, notes)


def _holds_counts(matrix: Floats) -> bool:
    return bool((matrix == np.round(matrix)).all() and matrix.sum(axis=1).max() > 1)


def _problems(rows: list[list[float]], names: list[str]) -> list[str]:
    size = len(rows)
    if not 0 < size <= MAX_STATES:
        return [f"Give from 1 to {MAX_STATES} rows, one for each state."]
    if names and len(names) != size:
        return [f"The matrix has {size} rows, but `states` names {len(names)}. Give one row for each state."]
    labels = [f"Row {i + 1}" + (f" ({names[i]})" if names else "") for i in range(size)]
    problems = []
    for label, row in zip(labels, rows, strict=True):
        if len(row) != size:
            problems.append(f"{label} should have {size} numbers, one for each state, but has {len(row)}.")
        elif min(row) < 0:
            problems.append(f"{label} holds {min(row):g}. A probability or count cannot be negative.")
    if problems:
        return problems
    matrix = np.array(rows, float)
    if _holds_counts(matrix):
        too_many = matrix.max() > MAX_COUNT or matrix.sum() > MAX_COUNT
        return [f"The counts sum to more than {MAX_COUNT:,}. Give probabilities instead."] if too_many else []
    if all(map(_sums_to_one, matrix.T)):
        remedy = "The columns do, so swap rows and columns: a row is the state that is left."
    elif all(map(_sums_to_one, matrix / 100)):
        remedy = "If these are percentages, divide them by 100."
    else:
        remedy = "Correct it, or give whole counts in every row."
    return [
        f"{label} sums to {row.sum():.6g}, but probabilities must sum to 1. {remedy}"
        for label, row in zip(labels, matrix, strict=True)
        if not _sums_to_one(row)
    ]


def _sums_to_one(row: Floats) -> bool:
    """Within what rounding each number to the row's decimals (two at least) can explain."""
    decimals = max(2, *(-int(Decimal(f"{value:.12g}").as_tuple().exponent) for value in row))
    rounding = 0.499 * np.count_nonzero(row) * 10.0**-decimals
    return bool(abs(row.sum() - 1) <= np.clip(rounding, _LEAST_SLACK, _MOST_SLACK))
