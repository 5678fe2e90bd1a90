"""Puts the months or quarters of split years, such as January of 1990-91, in their calendar years."""

from __future__ import annotations

import calendar
from dataclasses import replace

import numpy as np
import pandas as pd

from fishkit import InputError, Mistake
from fishkit_plugins.data.cells import Ints
from fishkit_plugins.data.notes import Notes, quoted
from fishkit_plugins.data.sheet import Sheet
from fishkit_plugins.data.times import SPLIT_AS_FIRST

_MONTHS_IN = {"month": 1, "quarter": 3}


def in_calendar_years(sheet: Sheet, first_month: int | None, notes: Notes) -> Sheet:
    """Later steps put rows in order by year and month, which would set January 1991 before April 1990."""
    year = next((field for field in sheet.having("year") if field.split), None)
    part = next((part for part in _MONTHS_IN if sheet.having(part)), None)
    if year is None or part is None:
        return sheet
    sheet.refuse_bad_cells(sheet.having("year", part))
    periods = sheet.values(part)
    if first_month is None and sheet.having("effort"):
        if any(len(field.cells.labels.texts) > 1 for field in sheet.having("species", "state")):
            notes.warn(
                "split-years",
                f"All {part}s of {quoted(year.cells.text(0))} count as {year.values[0]}, which suits a yearly "
                "index. For a Markov chain, which needs them in order, set `first_month`.",
            )
        return sheet
    if first_month is None:
        first = _first_period(year.values, periods) if np.ptp(periods) else 1
        if first is None:
            first = _assumed_first(sheet, part, notes)
    else:
        first, within = divmod(first_month - 1 + _MONTHS_IN[part], _MONTHS_IN[part])
        if within:
            problem = "A year of quarters begins with one of them. Give 1, 4, 7 or 10."
            raise InputError(Mistake(problem, key="first_month"))
    if first == 1:
        return sheet
    month = calendar.month_name[(first - 1) * _MONTHS_IN[part] + 1]
    notes.how[:] = [how for how in notes.how if how != SPLIT_AS_FIRST]
    notes.how.append(f"split years, from {month}, as calendar years")
    moved = replace(year, values=year.values + (periods < first))
    return replace(sheet, fields=[moved if field is year else field for field in sheet.fields])


def _first_period(years: Ints, periods: Ints) -> int | None:
    """The month or quarter that years begin with, if the order of the rows shows just one, past the first."""
    listed = pd.DataFrame({"year": years, "period": periods}).drop_duplicates()
    fitting = [
        first
        for first in np.unique(periods).tolist()
        if not (((listed["period"] - first) % 12).groupby(listed["year"]).diff() < 0).any()
    ]
    return fitting[0] if len(fitting) == 1 and fitting[0] > periods.min() else None


def _assumed_first(sheet: Sheet, part: str, notes: Notes) -> int:
    """Quarters are often numbered within the split year, but a month keeps its place in the calendar."""
    example = quoted(sheet.having("year")[0].cells.text(0))
    if part == "month":
        problem = (
            f"The rows do not show which months of {example} fall in its second year. Say when the year begins: "
            "first_month = 4 for April, or 1 if months are numbered from its start."
        )
        raise InputError(Mistake(problem, sheet.file, key="first_month"))
    notes.warn(
        "split-years",
        f"Quarter 1 was taken to begin {example}. If it is January to March, say when the year begins, such as "
        "first_month = 4 for April. first_month = 1 confirms this reading.",
    )
    return 1
