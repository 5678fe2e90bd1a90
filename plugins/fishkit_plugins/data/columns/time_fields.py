"""A table's columns of years, dates, quarters and months, as integers on the calendar."""

from __future__ import annotations

import calendar
from dataclasses import replace

import numpy as np
import pandas as pd

from fishkit import Question
from fishkit_plugins.data.cells import times
from fishkit_plugins.data.cells.grid import Floats, Ints, Table
from fishkit_plugins.data.columns.sheet import Field, Sheet
from fishkit_plugins.data.meaning.roles import Roles
from fishkit_plugins.data.notes import Complaint, Notes, quoted, refusal

_NO_YEAR = Complaint("undated", "This row has no year.", "Give it one, or write Total if it is a total.")
_BAD_YEAR = Complaint("undated", "{cell} is not a year or a date like the others.", "Write it as they are.")
_BAD = {
    "quarter": Complaint("undated", "{cell} is not a quarter.", "Write 1 to 4."),
    "month": Complaint("undated", "{cell} is not a month.", "Write 1 to 12, or its name."),
}
_MONTHS_IN = {"month": 1, "quarter": 3}


def time_fields(
    table: Table, roles: Roles, day_first: bool | None, notes: Notes
) -> tuple[list[Field], Ints | None, Floats | None]:
    """The year, quarter and month, and each row's day of the month and decimal year, as far as they are given."""

    def field(role: str, position: int, values: Ints, complaints: dict[Complaint, np.ndarray]) -> Field:
        faults = {complaint: rows for complaint, rows in complaints.items() if rows.any()}
        column, lines = table.columns[position], table.lines_of(position)
        return Field(role, table.headers[position], role, column, lines, values, faults=faults)

    def parts_of(position: int) -> dict[str, Ints]:
        labels = table.columns[position].labels
        cells = times.read_times(labels.texts, day_first, notes, bool(roles.columns("span")))
        read = [time or times.Time(-1) for time in cells]
        given = list(zip(times.Time._fields, np.array(read, np.int64).T, strict=True))
        given.append(("marks", np.array(times.year_marks(labels.texts, read))))
        return {part: values.take(labels.codes) for part, values in given if part == "year" or values.any()}

    fields = {}
    for role, read in (("quarter", times.quarter_of), ("month", times.month_of)):
        if (position := roles.first(role)) is not None and not table.columns[position].blank.all():
            labels = table.columns[position].labels
            values = np.array([read(text) or 0 for text in labels.texts], dtype=np.int64).take(labels.codes)
            fields[role] = field(role, position, values, {_BAD[role]: values == 0})
    if (position := roles.first("year", "date")) is None:
        return list(fields.values()), None, None
    parts, blank = parts_of(position), table.columns[position].blank
    years, split = parts["year"], times.are_split_years(table.columns[position].labels.texts)
    if blank.any() and fields:
        periods = fields.get("month", next(iter(fields.values()))).values
        if split:
            # Counted from the row that names the year, its months run on past December.
            naming = np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))
            periods = (periods - periods[naming]) % 12
        years, blank = _filled_down(years, blank, periods, notes)
    # Among calendar years, a short one has lost a digit.
    short = years < (1000 if 2 * np.count_nonzero(years > 1700) > len(years) else 0)
    year = replace(field("year", position, years, {_NO_YEAR: blank, _BAD_YEAR: short & ~blank}), split=split)
    year, moment = replace(year, beside={"marks": parts["marks"]} if "marks" in parts else {}), None
    if not fields and ("millionths" in parts or roles.columns("span")):
        moment = years + parts.get("millionths", 0) / 1e6
        parts |= {"month": np.maximum(parts["month"], 1)} if "month" in parts else {}
    # Beside one row a year, a date is only when something was noted.
    dates = roles.first("date")
    if dates is not None and dates != position and len(table.columns[position].labels.texts) < len(table):
        position, parts = dates, parts_of(dates)
    for role in _BAD.keys() & parts.keys() - fields.keys():
        # Dates that all fall in one month only stand for their years.
        if np.ptp(parts[role][parts[role] > 0]) > 0:
            complaint = Complaint("undated", f"{{cell}} gives no {role}, as the others do.", "Add it.")
            fields[role] = field(role, position, parts[role], {complaint: (parts[role] == 0) & ~short})
    return [year, *(fields[role] for role in _BAD if role in fields)], parts.get("day"), moment


def _filled_down(years: Ints, blank: np.ndarray, periods: Ints, notes: Notes) -> tuple[Ints, np.ndarray]:
    """A year written once for all its months, as in a merged cell. It runs on only while the months do."""
    rows = np.arange(len(years))
    restarts = np.diff(periods, prepend=0) < 0
    source = np.maximum.accumulate(np.where(~blank | restarts, rows, 0))
    notes.how.append("each year carried down its blank cells")
    return years[source], blank[source]


def in_calendar_years(sheet: Sheet, first_month: int | None, notes: Notes) -> Sheet:
    """Puts the months of split years, such as January of 1990-91, in their calendar years.

    Later steps put rows in order by year and month, which would set January 1991 before April 1990.
    """
    year = next((field for field in sheet.having("year") if field.split), None)
    part = next((part for part in _MONTHS_IN if sheet.having(part)), None)
    if year is None or part is None:
        return sheet
    sheet.refuse_bad_cells(sheet.having("year", part))
    periods = sheet.values(part)
    if first_month is None and sheet.having("effort"):
        if any(len(field.cells.labels.texts) > 1 for field in sheet.having("species", "state")):
            cause = f"All {part}s of {quoted(year.cells.text(0))} count as {year.values[0]}."
            notes.warn("split-years", cause, "For a Markov chain, set `first_month` to put them in order.")
        return sheet
    if first_month is None:
        first = first_period(year.values, periods) if np.ptp(periods) else 1
        if first is None:
            first = _assumed_first(sheet, part, notes)
    else:
        first, within = divmod(first_month - 1 + _MONTHS_IN[part], _MONTHS_IN[part])
        if within:
            cause = "A year of quarters begins with one of them."
            raise refusal("bad-first-month", cause, "Give 1, 4, 7 or 10.", key="first_month")
    if first == 1:
        return sheet
    month = calendar.month_name[(first - 1) * _MONTHS_IN[part] + 1]
    notes.how[:] = [how for how in notes.how if how != times.SPLIT_AS_FIRST]
    notes.how.append(f"split years, from {month}, as calendar years")
    moved = replace(year, values=year.values + (periods < first))
    return replace(sheet, fields=[moved if field is year else field for field in sheet.fields])


def first_period(years: Ints, periods: Ints) -> int | None:
    """The month or quarter that years begin with, if the order of the rows shows just one, past the first."""
    listed = pd.DataFrame({"year": years, "period": periods}).drop_duplicates()
    backward = {
        p: ((listed["period"] - p) % 12).groupby(listed["year"]).diff() < 0 for p in np.unique(periods)
    }
    fitting = [int(first) for first, steps in backward.items() if not steps.any()]
    return fitting[0] if len(fitting) == 1 and fitting[0] > periods.min() else None


def _assumed_first(sheet: Sheet, part: str, notes: Notes) -> int:
    """Quarters are often numbered within the split year, but a month keeps its place in the calendar."""
    example = quoted(sheet.having("year")[0].cells.text(0))
    choices = {calendar.month_name[month]: {"first_month": month} for month in (4, 7, 10, 1)}
    question = Question("Which month begins the year? Give its number.", choices, key="first_month")
    remedy = "Say when the year begins: first_month = 4 for April, or 1 if they are numbered from its start."
    if part == "month":
        cause = f"The rows do not show which months of {example} fall in its second year."
        raise refusal("which-first-month", cause, remedy, sheet.file, key="first_month", question=question)
    notes.warn("split-years", f"Quarter 1 was taken to begin {example}.", remedy, question=question)
    return 1
