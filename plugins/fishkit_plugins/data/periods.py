"""A table's columns of years, dates, quarters and months, as integers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fishkit_plugins.data.cells import Ints, Table
from fishkit_plugins.data.notes import Notes
from fishkit_plugins.data.roles import Roles
from fishkit_plugins.data.sheet import Field
from fishkit_plugins.data.times import Time, are_split_years, month_of, quarter_of, read_times

_NO_YEAR = "This row has no year. Give it one or, if it is a total, write Total in its place."
_BAD_YEAR = "{cell} is not a year or a date like the others. Write it as 2004, 2004-05 or 2004-05-31."
_BAD = {
    "quarter": "{cell} is not a quarter. Write 1 to 4.",
    "month": "{cell} is not a month. Write 1 to 12, or its name.",
}


def time_fields(
    table: Table, roles: Roles, day_first: bool | None, notes: Notes
) -> tuple[list[Field], Ints | None]:
    """The year, quarter and month, as far as the table gives them, and each row's day of the month."""

    def field(role: str, position: int, values: Ints, **complaints: np.ndarray) -> Field:
        faults = {complaint: rows for complaint, rows in complaints.items() if rows.any()}
        column = table.columns[position]
        return Field(
            role, table.headers[position], role, column, table.lines_of(position), values, faults=faults
        )

    def times(position: int) -> dict[str, Ints]:
        labels = table.columns[position].labels
        read = np.array(
            [time or Time(-1) for time in read_times(labels.texts, day_first, notes)], dtype=np.int64
        )
        given = [(part, values) for part, values in zip(Time._fields, read.T, strict=True)]
        return {part: values.take(labels.codes) for part, values in given if part == "year" or values.any()}

    fields = {}
    for role, read in (("quarter", quarter_of), ("month", month_of)):
        if (position := roles.first(role)) is not None and not table.columns[position].blank.all():
            labels = table.columns[position].labels
            values = np.array([read(text) or 0 for text in labels.texts], dtype=np.int64).take(labels.codes)
            fields[role] = field(role, position, values, **{_BAD[role]: values == 0})
    if (position := roles.first("year", "date")) is None:
        return list(fields.values()), None
    parts, blank = times(position), table.columns[position].blank
    years, split = parts["year"], are_split_years(table.columns[position].labels.texts)
    if blank.any() and fields:
        periods = fields.get("month", next(iter(fields.values()))).values
        if split:
            # Counted from the row that names the year, its months run on past December.
            periods = (
                periods - periods[np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))]
            ) % 12
        years, blank = _filled_down(years, blank, periods, notes)
    # Among calendar years, a short one has lost a digit.
    short = years < (1000 if 2 * np.count_nonzero(years > 1700) > len(years) else 0)
    year = replace(
        field("year", position, years, **{_NO_YEAR: blank, _BAD_YEAR: short & ~blank}), split=split
    )
    # Beside one row a year, a date is only when something was noted.
    dates = roles.first("date")
    if dates is not None and dates != position and len(table.columns[position].labels.texts) < len(table):
        position, parts = dates, times(dates)
    for role in _BAD.keys() & parts.keys() - fields.keys():
        # Dates that all fall in one month only stand for their years.
        if np.ptp(parts[role][parts[role] > 0]) > 0:
            complaint = f"{{cell}} gives no {role}, as the other rows do. Write it in full."
            fields[role] = field(role, position, parts[role], **{complaint: (parts[role] == 0) & ~short})
    return [year, *(fields[role] for role in _BAD if role in fields)], parts.get("day")


def _filled_down(years: Ints, blank: np.ndarray, periods: Ints, notes: Notes) -> tuple[Ints, np.ndarray]:
    """A year written once for all its months, as in a merged cell. It runs on only while the months do."""
    rows = np.arange(len(years))
    restarts = np.diff(periods, prepend=0) < 0
    source = np.maximum.accumulate(np.where(~blank | restarts, rows, 0))
    notes.how.append("each year carried down its blank cells")
    return years[source], blank[source]
