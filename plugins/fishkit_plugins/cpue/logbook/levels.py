"""Columns as categories. A blank is a level with a name, so no library's treatment of nulls can lose a record."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

BLANK = "(blank)"
BANDS = 8

Integers = NDArray[np.int64]


def label(level: object) -> str:
    return f"{level:.12g}" if isinstance(level, float) else str(level)


def levels(column: pd.Series) -> pd.Categorical:
    """Named by their text, in the order of their values."""
    codes, values = pd.factorize(column, sort=True)
    return _named(codes, [label(value) for value in values])


def bands(column: pd.Series) -> pd.Categorical:
    """Bands of about equal count, each named for its range."""
    codes, _ = pd.factorize(np.ceil(column.rank(method="min", pct=True) * BANDS), sort=True)
    ranges = column[codes >= 0].groupby(codes[codes >= 0]).agg(["min", "max"]).to_numpy()
    return _named(codes, [f"{label(low)} to {label(high)}" for low, high in ranges])


def numbered(columns: Iterable[Any]) -> Integers:
    """Numbers the distinct combinations of values from 0, in the order in which they first occur."""
    numbers: Any = 0
    for column in columns:
        codes, values = pd.factorize(column)
        numbers = pd.factorize(numbers * (len(values) + 1) + codes)[0]
    return numbers


def first_rows(numbers: Integers) -> Integers:
    """Where each of the numbers that `numbered` gave first occurs."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))


def _named(codes: Any, names: list[str]) -> pd.Categorical:
    merged, distinct = pd.factorize(np.array([*names, BLANK], object))
    return pd.Categorical.from_codes(merged[codes], pd.Index(distinct))
