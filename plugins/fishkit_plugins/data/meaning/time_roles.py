"""Finds the columns that date the rows, where their headers alone do not."""

from __future__ import annotations

import numpy as np

from fishkit_plugins.data.cells.grid import Column, Table, group_codes
from fishkit_plugins.data.cells.headers import INDICES, parse_header, role_of
from fishkit_plugins.data.cells.times import is_calendar_time, month_of, quarter_of
from fishkit_plugins.data.cells.vocabulary import PERIOD, SUMMARY, fold
from fishkit_plugins.data.meaning.roles import Roles
from fishkit_plugins.data.notes import Notes


def find_unnamed_time(table: Table, roles: Roles, notes: Notes) -> None:
    month = roles.first("month", "quarter")
    cells = [] if month is None else table.columns[month].sample()[:5]
    if month is not None and all(is_calendar_time(cell) and not month_of(cell) for cell in cells):
        del roles.of[month]
        if roles.first("year", "date") is None:
            roles.of[month] = "date"
    if roles.first("year", "date") is not None or "year" in roles.settled:
        return
    for position in roles.free(table):
        said = parse_header(table.headers[position]).words
        of_catch = {"year", "time"} & set(said) and not any(role_of(word) in INDICES for word in said)
        if of_catch or (position == 0 and not table.headers[0]):
            cells = table.columns[position].sample()
            if cells and np.mean([is_calendar_time(cell) for cell in cells]) > 0.7:
                roles.guess(position, "year", table, notes)
                return


def find_part_of_year(table: Table, roles: Roles, notes: Notes) -> None:
    """Beside years, a "period" that runs through just the four quarters or the twelve months is one of them."""
    if not roles.columns("year") or roles.columns("quarter", "month"):
        return
    for position in roles.free(table):
        if fold(table.headers[position]) not in PERIOD:
            continue
        years, column = table.columns[roles.columns("year")[0]].labels, table.columns[position]
        cells = [text for text in column.labels.texts if text and not SUMMARY.search(fold(text))]
        for role, read, count in (("quarter", quarter_of, 4), ("month", month_of, 12)):
            runs_through = role not in roles.settled and set(map(read, cells)) == set(range(1, count + 1))
            # Eras are numbered too, but a year lies in only one.
            if runs_through and _varies_within(years, column):
                roles.guess(position, role, table, notes)
                return


def _varies_within(groups: Column, column: Column) -> bool:
    return bool(group_codes([groups, column.labels], len(groups.codes)).max() >= len(groups.texts))
