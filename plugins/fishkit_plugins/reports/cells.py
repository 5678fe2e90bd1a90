"""Values and table cells as text for people to read."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishkit import number_text

MISSING = number_text(None)
_IDENTIFIER = re.compile(r"(?<!per_)(?<![a-z])(year|id|seed|code|vessel|replicate)$|^year_", re.IGNORECASE)
# Controls, lone surrogates and direction overrides, which could steer a terminal or spoil a file.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def is_identifier(name: str) -> bool:
    """Whether whole numbers under this name are labels, such as years, rather than amounts."""
    return bool(_IDENTIFIER.search(name))


def cell_text(name: str, value: Any) -> str:
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if pd.isna(value):
        return MISSING
    if isinstance(value, int | np.integer):
        return str(value) if is_identifier(name) else f"{value:,}"
    if is_identifier(name) and float(value).is_integer():
        return str(int(value))
    return number_text(value)


@dataclass(frozen=True)
class Column:
    name: str
    cells: list[str]
    numeric: bool


@dataclass(frozen=True)
class Excerpt:
    """The rows of a table that fit a report. `omitted` rows are left out after the first `head`."""

    name: str
    columns: list[Column]
    rows: int
    head: int
    omitted: int


def excerpt(name: str, table: pd.DataFrame, most_rows: int) -> Excerpt:
    """A long table keeps both ends, since the last years matter as much as the first."""
    rows = len(table)
    # Cutting one or two rows would save no space.
    omitted = rows - most_rows if rows > most_rows + 2 else 0
    head = (most_rows + 1) // 2 if omitted else rows
    shown = table.iloc[np.r_[:head, head + omitted : rows]]
    columns = [_column(column, shown[column].tolist()) for column in shown.columns]
    return Excerpt(printable(name), columns, rows, head, omitted)


def _column(name: str, values: list[Any]) -> Column:
    numeric = not any(isinstance(value, str | bool) for value in values)
    if all(isinstance(value, float) and (value != value or value.is_integer()) for value in values):
        # A gap makes pandas hold counts as floats.
        values = [int(value) if abs(value) < 1e12 else value for value in values]
    return Column(printable(name), [cell_text(name, value) for value in values], numeric)
