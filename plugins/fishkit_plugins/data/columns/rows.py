"""From a reader's cells to rows of data with a role for each column, of one file or a stack of them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from fishkit import InputError, Mistake, Question, RawTable, count_text, list_text
from fishkit_plugins.data import limits
from fishkit_plugins.data.cells.grid import Column, Table, text_of
from fishkit_plugins.data.cells.headers import QUANTITIES, handles, parse_header
from fishkit_plugins.data.cells.vocabulary import fold
from fishkit_plugins.data.columns.sheet import Usage
from fishkit_plugins.data.meaning.assignment import assign_roles
from fishkit_plugins.data.meaning.roles import Roles
from fishkit_plugins.data.notes import Complaint, Notes, lines_text, mistake, names_text, quoted, refusal
from fishkit_plugins.data.options import DataOptions, listed
from fishkit_plugins.data.tables.asides import without_asides
from fishkit_plugins.data.tables.header_row import find_table
from fishkit_plugins.data.tables.long_format import widened
from fishkit_plugins.data.tables.periods_across import lengthened, period_columns

_CUT_SHORT = Complaint("cut-short", "The file stops in this row, so it may be cut short.", "Copy it again.")
_EXAMPLE_YEAR = 2020


@dataclass(frozen=True, eq=False)
class Rows:
    """`trouble` has a Complaint about each row as a whole, or None. In a stack, `files` has each row's.

    `found` is the table before it was reshaped.
    """

    file: str
    raw: RawTable
    table: Table
    roles: Roles
    trouble: np.ndarray | None = None
    files: Column | None = None
    found: Table | None = None

    def headers(self) -> dict[str, Usage]:
        """Each header that the user wrote, by a name that `columns` takes."""
        found = self.found or self.table
        roles = {name: self.roles.of.get(i) for i, name in enumerate(handles(self.table.headers))}
        places = dict(zip(handles(found.headers), found.places, strict=False))
        kind, periods = period_columns(found.headers)
        # With periods across the top, these columns were made by reshaping.
        made = [
            name for name in (kind, *QUANTITIES, "state") if kind and name in roles and name not in places
        ]
        roles = dict.fromkeys(places) | {found.headers[i]: name for name in made for i in periods} | roles
        return {name: Usage(roles[name], places.get(name), found.line) for name in roles if name not in made}


def data_rows(
    file: str, raw: RawTable, options: DataOptions, notes: Notes, as_records: bool, one_of_several: bool
) -> Rows:
    named = options.columns.headers()
    table, trouble = find_table(raw, named, notes)
    last_line, found = int(table.lines[-1]), table
    asked_for = {fold(text_of(value)) for values in options.where.values() for value in listed(values)}
    across = period_columns(table.headers)[0]
    if across:
        years = [i for i, header in enumerate(table.headers) if parse_header(header).role == "year"]
        time = years[0] if years and across != "year" else None
        table = _without_captions(without_asides(table, time, asked_for, notes), notes)
    elif not as_records:
        table = widened(table, [*named, *options.where, *listed(options.by)], notes)
    table = lengthened(table, notes)
    roles = assign_roles(table, options, notes, as_records, one_of_several)
    if not across:
        table = without_asides(table, roles.first("year", "date"), asked_for, notes)
    if raw.cut_short:
        trouble[last_line] = _CUT_SHORT
    if len(table.headers) == 1 and table.headers[0] in table.columns[0].labels.texts:
        cause = f"{quoted(table.headers[0])} is a value, not a header."
        raise refusal("no-header", cause, "Add a first row such as: state")
    troubles = np.fromiter(map(trouble.get, table.lines.tolist()), object) if trouble else None
    return Rows(file, raw, table, roles, troubles, found=found)


def _without_captions(table: Table, notes: Notes) -> Table:
    """With periods across the top, a row that has nothing under any of them is a caption."""
    empty = np.logical_and.reduce([table.columns[i].blank for i in period_columns(table.headers)[1]])
    if empty.all():
        raise refusal("no-data", "There are no numbers under the years.", "Add them.")
    if empty.any():
        what = f"{count_text(int(empty.sum()), 'row')} with no numbers"
        notes.leave_out("rows-left-out", what, f"{lines_text(table.lines[empty].tolist())}.")
    return table.take(~empty)


def are_stackable(parts: Sequence[Rows], as_records: bool) -> bool:
    """Whether files hold further rows of one table, and not further columns of one series."""
    first, *others = ({fold(header) for header in part.table.headers} for part in parts)
    if not others or len({part.raw.holds for part in parts}) > 1:
        return False
    if not all(2 * len(first & other) > len(first | other) for other in others):
        return False
    dated = [part.table.columns[i] for part in parts if (i := _time(part)) is not None]
    years = [set(column.labels.texts) - {""} for column in dated]
    return as_records or sum(map(len, years)) == len(set().union(*years))


def _time(part: Rows) -> int | None:
    return part.roles.first("year", "date")


def stacked(
    parts: Sequence[Rows], names: Sequence[str], options: DataOptions, notes: Notes, as_records: bool
) -> Rows:
    """One table of all the rows. Files or tables with no years get them from `year`, or from their `names`."""
    years = listed(options.year) or _years_in_names(parts, names, notes)
    if options.year and (dated := [part.file for part in parts if _time(part) is not None]):
        remedy = "Remove this key; to select years, use `years`."
        raise refusal("key-unused", f"{dated[0]} has its own years.", remedy, key="year")
    table, sizes = _one_under_another([part.table for part in parts]), [len(part.table) for part in parts]
    each = np.repeat(np.arange(len(parts)), sizes)
    for header, labels in (("year", years), ("table", names if isinstance(options.table, list) else [])):
        if labels:
            column = Column.of(map(str, labels)).take(each)
            table = Table([header, *table.headers], [column, *table.columns], table.lines)
    troubles = [np.full(len(part.table), None) if part.trouble is None else part.trouble for part in parts]
    files = Column.of(part.file for part in parts).take(each)
    if parts[1:]:
        notes.how.append("stacked")
    roles = assign_roles(table, options, notes, as_records, one_of_several=False)
    files_if_several = files if len(files.texts) > 1 else None
    name, trouble = list_text(files.texts, 3), np.concatenate(troubles)
    return Rows(name, parts[0].raw, table, roles, trouble, files_if_several, parts[0].found)


def _one_under_another(tables: Sequence[Table]) -> Table:
    places = [{fold(name) or name: i for i, name in enumerate(handles(table.headers))} for table in tables]
    headers: dict[str, str] = {}
    for table, place in zip(tables, places, strict=True):
        for key, i in place.items():
            headers.setdefault(key, table.headers[i])
    limits.check_shape(sum(map(len, tables)), len(headers))
    columns = []
    for key in headers:
        own = [(table, place.get(key)) for table, place in zip(tables, places, strict=True)]
        cells = Column.stack([Column.of([""] * len(t)) if i is None else t.columns[i] for t, i in own])
        lines = np.concatenate([table.lines if i is None else table.lines_of(i) for table, i in own])
        columns.append(replace(cells, lines=lines))
    return Table(list(headers.values()), columns, np.concatenate([table.lines for table in tables]))


def _year_in_name(file: str) -> int | None:
    found = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", PurePath(file).name))
    return int(found.pop()) if len(found) == 1 else None


def _years_in_names(parts: Sequence[Rows], names: Sequence[str], notes: Notes) -> list[int]:
    undated = [part.file for part in parts if _time(part) is None]
    if not undated:
        return []
    years = [year for name in names if (year := _year_in_name(name))]
    if len(undated) < len(parts):
        raise refusal("no-year", "This has no column of years, as the others do.", "Add one.", undated[0])
    if len(set(years)) < len(parts):
        raise InputError(no_year(undated))
    remedy = f"year = {years} confirms it." if len(set(undated)) > 1 else ""
    notes.warn("guessed-year", f"The years were taken from the names {names_text(names, 3)}.", remedy)
    return years


def no_year(files: Sequence[str]) -> Mistake:
    """For files that each hold one year, and do not say which."""
    years = [_year_in_name(file) or _EXAMPLE_YEAR + i for i, file in enumerate(files)]
    example = years if files[1:] else years[0]
    remedy = f"Give the year of each file, such as year = {example}."
    text = f"Which years are the files of? Write them as {years}."
    if not files[1:]:
        text = "Which year is the file of?"
        remedy += ' Several can be stacked: file = ["a.csv", "b.csv"] with year = [2019, 2020].'
    question = Question(text, {f"{example}, for example": {"year": example}}, key="year")
    return mistake("no-year", "There is no column of years.", remedy, list_text(files, 3), question=question)
