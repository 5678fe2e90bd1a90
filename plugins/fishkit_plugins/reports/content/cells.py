"""Values and table cells as text for people to read."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fishkit import number_text, percent_text
from fishkit_plugins.reports.content.words import FORMATS, NAMING, Words, tone_of, without_backticks

_MOST_KEYS = 5
# In a table of warnings these are for programs. The message says it all.
_PARTS = ["cause", "remedy", "columns"]
# In characters. A wider table is split, or a printer would crop it.
PRINTED_WIDTH = 125
# A column with more significant digits than anyone types was worked out, as CPUE is.
_TYPED_DIGITS, _WORKED_DIGITS = 12, 6
_YEAR = re.compile(r"(?<!per_)(?<![a-z])year$|^year_", re.IGNORECASE)
_LABEL = re.compile(
    r"(?<!per_)(?<![a-z])(id|seed|code|vessel|replicate|origin|until|through)$", re.IGNORECASE
)
# Controls, lone surrogates and direction overrides, which could steer a terminal or spoil a file.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def is_year(name: str) -> bool:
    return bool(_YEAR.search(name))


def is_identifier(name: str) -> bool:
    """Whether whole numbers under this name are labels, such as years, rather than amounts."""
    return is_year(name) or bool(_LABEL.search(name))


def cell_text(name: str, value: Any) -> str:
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if pd.isna(value):
        return number_text(None)
    if isinstance(value, int | np.integer):
        return str(value) if is_identifier(name) else f"{value:,}"
    if is_identifier(name) and float(value).is_integer():
        return str(int(value))
    return f"{value:.2f}" if is_year(name) and 1000 < value < 3000 else number_text(value)


def value_text(name: str, value: Any, words: Words, table: str = "") -> str:
    """A computed value, as its name and unit would have it read."""
    if isinstance(value, str):
        return printable(words.quantity(value) if name in NAMING else without_backticks(value))
    if (unit := words.unit(name, table)) in FORMATS and not pd.isna(value) and math.isfinite(value):
        return percent_text(value, decimals=True) if unit == "share" else f"{value:,.2f}"
    return cell_text(name, value)


@dataclass(frozen=True)
class Column:
    """`name` is the heading, in words. `values` are what the `cells` were made from."""

    key: str
    name: str
    values: list[Any]
    cells: list[str]
    numeric: bool

    @property
    def printed_width(self) -> int:
        """In characters. A heading wraps between its words, and so does a long cell."""
        return min(max(map(len, (*self.name.split(), *self.cells)), default=0), 24) + 3

    def tone(self, row: int) -> str | None:
        return tone_of(self.values[row], self.key)


@dataclass(frozen=True)
class Excerpt:
    """The rows of a table that fit a report. `omitted` rows are left out after the first `head`."""

    name: str
    columns: list[Column]
    rows: int
    head: int
    omitted: int

    def printed_pieces(self) -> list[Excerpt]:
        """The table in as many pieces as the width of a page needs."""
        groups = split_columns(self.columns, lambda column: column.printed_width, PRINTED_WIDTH)
        return [replace(self, columns=group) for group in groups] or [self]

    def printed_widths(self) -> list[float]:
        """In characters. What the cells leave of a page's width goes to the long headings and texts."""
        least = [column.printed_width for column in self.columns]
        lacking = [max(map(len, (c.name, *c.cells))) + 3 - c.printed_width for c in self.columns]
        share = min(max(PRINTED_WIDTH - sum(least), 0) / max(sum(lacking), 1), 1)
        return [width + share * more for width, more in zip(least, lacking, strict=True)]


def excerpt(name: str, table: pd.DataFrame, most_rows: int, words: Words) -> Excerpt:
    """A long table keeps both ends, since the last years matter as much as the first."""
    rows = len(table)
    # Cutting one or two rows would save no space.
    omitted = rows - most_rows if rows > most_rows + 2 else 0
    head = (most_rows + 1) // 2 if omitted else rows
    shown = table.take([*range(head), *range(head + omitted, rows)])
    if {"message", *_PARTS} <= set(shown.columns):
        shown = shown.drop(columns=_PARTS)
    columns = [_column(column, shown[column].tolist(), words, name) for column in shown.columns]
    return Excerpt(printable(words.table(name)), columns, rows, head, omitted)


def split_columns(columns: list[Column], width_of: Callable[[Column], int], room: int) -> list[list[Column]]:
    """Groups of columns that fit the room, each starting with the columns that name the rows."""

    def needed(group: list[Column]) -> int:
        return sum(map(width_of, group))

    if needed(columns) <= room:
        return [columns] if columns else []
    count = _key_count(columns)
    while count > 1 and needed(columns[:count]) > room * 0.6:
        count -= 1
    groups = [columns[:count]]
    for column in columns[count:]:
        if len(groups[-1]) > count and needed([*groups[-1], column]) > room:
            groups.append(columns[:count])
        groups[-1].append(column)
    # Where even one column does not fit beside the keys, it stands alone.
    fitting = [[group] if needed(group) <= room else [[each] for each in group] for group in groups]
    return [group for options in fitting for group in options]


def _key_count(columns: list[Column]) -> int:
    """How many leading columns tell the rows apart, taking in a name that follows a number."""
    least = 2 if len(columns) > 2 and columns[0].numeric and not columns[1].numeric else 1
    for count in range(least, _MOST_KEYS + 1):
        keys = list(zip(*(column.cells for column in columns[:count]), strict=True))
        if len(set(keys)) == len(keys):
            return count
    return least


def _column(name: str, values: list[Any], words: Words, table: str) -> Column:
    numeric = not any(isinstance(value, str | bool) for value in values)
    if words.as_read:
        # Nothing is rounded or reworded, so that the table can be checked against the file.
        cells = _unrounded(values) if numeric else [cell_text(name, value) for value in values]
    else:
        if all(isinstance(value, float) and (value != value or value.is_integer()) for value in values):
            # A gap makes pandas hold counts as floats.
            values = [int(value) if abs(value) < 1e12 else value for value in values]
        cells = [value_text(name, value, words, table) for value in values]
    return Column(name, printable(words.heading(name, table)), values, cells, numeric)


def _unrounded(values: list[Any]) -> list[str]:
    """With no mark between thousands, which the reader of a file with decimal commas would misread."""
    typed = all(
        math.isclose(float(f"{value:.{_TYPED_DIGITS}g}"), value, rel_tol=1e-14)
        for value in values
        if pd.notna(value)
    )

    def text(value: Any) -> str:
        if pd.isna(value) or isinstance(value, int):
            return number_text(None) if pd.isna(value) else str(value)
        return f"{value:.{_TYPED_DIGITS}g}" if typed else number_text(value, _WORKED_DIGITS).replace(",", "")

    return list(map(text, values))
