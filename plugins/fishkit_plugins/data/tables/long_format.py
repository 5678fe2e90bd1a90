"""Turns a table with one value to a row, as spict writes them, into one with a column for each series."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fishkit_plugins.data.cells.grid import Column, Table, group_codes
from fishkit_plugins.data.cells.headers import COMPANIONS, INDICES, Match, find, parse_header
from fishkit_plugins.data.cells.labels import with_one_spelling
from fishkit_plugins.data.cells.numbers import is_numeric, numbers_of
from fishkit_plugins.data.cells.vocabulary import fold
from fishkit_plugins.data.limits import check_shape
from fishkit_plugins.data.notes import Notes

_VALUES = ("value", "values", "obs", "observation", "observed", "amount", "valor", "valeur", "nilai")
_STARTS, _ENDS = ("time start", "start time", "start"), ("time end", "end time", "end")
_LENGTHS = ("duration", "dt")
_SPAN = "duration (years)"


def widened(table: Table, mentioned: Sequence[str], notes: Notes) -> Table:
    """A scenario that mentions the column of values, or that of their names, takes the rows as they are."""
    names = [fold(parse_header(header).name) for header in table.headers]

    def position(known: Sequence[str]) -> int | None:
        return next((i for i, name in enumerate(names) if name in known), None)

    value = position(_VALUES)
    if value is None or any(parse_header(header).role == "catch" for header in table.headers):
        return table
    start, end, length = position(_STARTS), position(_ENDS), position(_LENGTHS)
    fleet = position(["fleet"]) if start is not None else None
    if fleet is not None and is_numeric(table.columns[fleet]):
        named_in, series = fleet, _fleets(table.columns[fleet].labels)
    elif found := [i for i, column in enumerate(table.columns) if i != value and _names_series(column)]:
        named_in, series = found[0], table.columns[found[0]].labels
    else:
        return table
    if any({value, named_in} & set(find(name, table.headers)) for name in mentioned):
        return table
    series = with_one_spelling(series, table.headers[named_in], notes, "names-merged").labels
    headers, columns = list(table.headers), list(table.columns)
    if (time := position(["time"]) if start is None else start) is not None and "year" not in names:
        headers[time] = "year"
    if start is not None and end is not None:
        lengths = np.round(numbers_of(columns[end]) - numbers_of(columns[start]), 6)
        headers[end], columns[end] = _SPAN, Column.of_series(pd.Series(lengths))
    elif length is not None:
        headers[length] = _SPAN
    notes.how.append("one value to a row")
    return _spread(Table(headers, columns, table.lines), named_in, series, value)


def _fleets(numbers: Column) -> Column:
    """In spict's files fleet 1 is the catch, and the others are indices."""
    several = len(set(numbers.texts) - {"", "1"}) > 1
    names = ["catch" if n == "1" else n and (f"index_{n}" if several else "index") for n in numbers.texts]
    return Column(numbers.codes, names)


def _names_series(column: Column) -> bool:
    """Whether the cells name the catch and some measure of abundance."""
    if len(column.texts) > 1000:
        return False
    headers = [parse_header(text) for text in column.labels.texts]
    roles = {header.role for header in headers if header.match >= Match.LIKELY}
    return "catch" in roles and (len(headers) == 1 or bool(roles & {"effort", *INDICES}))


def _spread(table: Table, named_in: int, series: Column, value: int) -> Table:
    roles = [parse_header(header).role for header in table.headers]
    beside = [i for i, role in enumerate(roles) if role in COMPANIONS]
    units = [i for i, role in enumerate(roles) if role == "unit"]
    labels = table.keep([i for i in range(len(roles)) if i not in (named_in, value, *beside, *units)])
    # A value given twice gets a row of its own, to be reported as any repeat is.
    same = group_codes([*labels.columns, series], len(table))
    repeat = Column.of_series(pd.Series(same).groupby(same).cumcount())
    groups = group_codes([*labels.columns, repeat], len(table))
    wide = labels.take(np.unique(groups, return_index=True)[1])
    check_shape(len(wide), len(series.texts) * (1 + len(beside)))
    headers, columns = list(wide.headers), list(wide.columns)
    blank, lines = Column.of([""]), np.append(table.lines, 0)
    padded = {i: replace(Column.stack([table.columns[i], blank]), lines=lines) for i in (value, *beside)}
    for code, name in enumerate(series.texts):
        rows = np.flatnonzero(series.codes == code)
        sources = np.full(len(wide), -1)
        sources[groups[rows]] = rows
        unit = table.columns[units[0]].text(rows[0]) if units else ""
        for i, column in padded.items() if name else ():
            if not (cells := column.take(sources)).blank.all():
                own = f"{name} ({unit})" if unit else name
                headers.append(own if i == value else f"{table.headers[i]} {name}")
                columns.append(cells)
    return Table(headers, columns, wide.lines)
