"""The likelihood-ratio (G) test that rows and columns are independent within each of several tables."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fishkit import Context
from fishkit_plugins.markov.arrays import Integers

MAX_PERMUTED_CELLS = 30_000
_LEAST_EXPECTED = 10


@dataclass(frozen=True)
class GTest:
    """`method` says how `p_value` was found, or why it is NaN."""

    statistic: float
    df: int
    p_value: float
    method: str


def g_test(counts: Integers, draws: int, context: Context) -> GTest:
    """`counts` is (..., rows, columns). Empty rows and columns give no degrees of freedom."""
    stack = counts.reshape(-1, *counts.shape[-2:])
    tables = [table[table.any(axis=1)][:, table.any(axis=0)] for table in stack]
    tables = [table for table in tables if min(table.shape) > 1]
    if not tables:
        return GTest(math.nan, 0, math.nan, "not tested: the data hold no contrast")
    expected = [np.outer(table.sum(axis=1), table.sum(axis=0) / table.sum()) for table in tables]
    terms = (t[t > 0] @ np.log(t[t > 0] / e[t > 0]) for t, e in zip(tables, expected, strict=True))
    statistic = max(2 * float(sum(terms)), 0.0)
    df = sum((table.shape[0] - 1) * (table.shape[1] - 1) for table in tables)
    # G runs high by about 1/(6 × expected) in each cell, so more cells need larger counts.
    if min(cells.min() for cells in expected) >= max(_LEAST_EXPECTED, math.sqrt(df)):
        from scipy.special import chdtrc

        return GTest(statistic, df, float(chdtrc(df, statistic)), "chi-squared")
    if sum(table.size for table in tables) > MAX_PERMUTED_CELLS:
        return GTest(statistic, df, math.nan, "not tested: too many rare states, so pool some")
    excess = np.zeros(draws)
    for done, table in enumerate(tables, 1):
        excess += _permuted(table, draws, context.rng)
        context.progress("Permutations", done, len(tables))
    return GTest(statistic, df, (1 + int((excess >= -1e-7).sum())) / (1 + draws), "permutation")


def _permuted(table: Integers, draws: int, rng: np.random.Generator) -> np.ndarray:
    """By how much G/2 of random tables with these margins exceeds this one's.

    Each cell is hypergeometric given those before it. That equals shuffling the observations, at a cost that
    does not grow with their number.
    """
    excess = np.zeros(draws)
    undealt = np.repeat(table.sum(axis=0)[:, None], draws, axis=1)
    for row in table:
        wanted, later = np.full(draws, row.sum()), undealt.sum(axis=0)
        for observed, column in zip(row, undealt, strict=True):
            later -= column
            dealt = rng.hypergeometric(column, later, wanted)
            wanted -= dealt
            column -= dealt
            excess += _x_log_x(dealt) - _x_log_x(observed)
    return excess


def _x_log_x(count: np.ndarray) -> np.ndarray:
    return count * np.log(np.maximum(count, 1))
