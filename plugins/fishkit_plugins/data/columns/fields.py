"""From a reader's cells to a Sheet of the rows that the scenario asks for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishkit import InputError, Mistake, RawTable, years_text
from fishkit_plugins.data.cells.grid import Column, Table, text_of
from fishkit_plugins.data.cells.headers import ERRORS, INDICES, QUANTITIES, find, parse_header
from fishkit_plugins.data.cells.numbers import Written, decimal_marks, is_numeric
from fishkit_plugins.data.cells.vocabulary import TOTAL, fold
from fishkit_plugins.data.columns.roles import Roles, assign_roles, is_row_numbers, locate
from fishkit_plugins.data.columns.selection import rows_where, stocks_of
from fishkit_plugins.data.columns.sheet import Field, Sheet
from fishkit_plugins.data.columns.time_fields import time_fields
from fishkit_plugins.data.notes import Notes, counted, lines_text, quoted
from fishkit_plugins.data.options import DataOptions, listed
from fishkit_plugins.data.tables.asides import without_asides
from fishkit_plugins.data.tables.header_row import find_table
from fishkit_plugins.data.tables.periods_across import lengthened, period_columns

_MISSING_CODES = (-9, -99, -999, -9999, -99999)
_NEGATIVE = "{cell} is negative. Correct it, or leave the cell blank if the value is missing."


def named_columns(options: DataOptions) -> list[str]:
    return [name for names in options.columns.model_dump().values() for name in listed(names)]


def typed_sheet(
    file: str, raw: RawTable, options: DataOptions, notes: Notes, *, as_records: bool, one_of_several: bool
) -> tuple[Sheet, Column | None]:
    """The selected rows and, with `by`, the stock of each."""
    table, roles = _data_rows(raw, options, notes, as_records, one_of_several)
    where = {k: v for k, v in options.where.items() if not one_of_several or find(k, table.headers)}
    by = [locate(name, table, "by", roles) for name in listed(options.by)]
    times, day = time_fields(table, roles, options.day_first, notes)
    fields = _uniquely_named([*times, *_other_fields(table, roles, by, raw, options, notes)])
    sheet = Sheet(file, raw, fields, table.lines, day, roles.doubts)
    kept = rows_where(table, roles, where, notes)
    if options.years:
        kept = _within_years(sheet, kept, *options.years)
    if not kept.all():
        notes.how.append(f"{kept.sum():,} of {counted(len(kept), 'row')} selected")
        sheet, table = sheet.take(kept), table.take(kept)
    return sheet, stocks_of(table, by, notes) if by else None


def _data_rows(
    raw: RawTable, options: DataOptions, notes: Notes, as_records: bool, one_of_several: bool
) -> tuple[Table, Roles]:
    table = find_table(raw, named_columns(options), notes)
    last_line = table.lines[-1]
    asked_for = {fold(text_of(value)) for values in options.where.values() for value in listed(values)}
    across = period_columns(table.headers)[0]
    if across:
        time = next(
            (i for i, h in enumerate(table.headers) if across != "year" == parse_header(h).role), None
        )
        table = _without_captions(without_asides(table, time, asked_for, notes), notes)
    ends_in_data = table.lines[-1] == last_line
    table = lengthened(table, notes)
    roles = assign_roles(table, options.columns, notes, as_records=as_records, one_of_several=one_of_several)
    if not across:
        table = without_asides(table, roles.first("year", "date"), asked_for, notes)
        ends_in_data = table.lines[-1] == last_line
    if raw.cut_short and ends_in_data:
        problem = "The file stops in the middle of this row, so it may be cut short. Copy it again, or finish the row."
        raise InputError(Mistake(problem, line=int(last_line)))
    if len(table.headers) == 1 and table.headers[0] in table.columns[0].labels.texts:
        raise InputError(
            f"{quoted(table.headers[0])} is a value, not a header. Add a first row such as: state"
        )
    return table, roles


def _without_captions(table: Table, notes: Notes) -> Table:
    """With periods across the top, a row that has nothing under any of them is a caption."""
    empty = np.logical_and.reduce([table.columns[i].blank for i in period_columns(table.headers)[1]])
    if empty.all():
        raise InputError("There are no numbers under the years. Add them.")
    if empty.any():
        what = f"{counted(int(empty.sum()), 'row')} with no numbers"
        notes.leave_out("rows-left-out", what, f"{lines_text(table.lines[empty].tolist())}.")
    return table.take(~empty)


def _other_fields(
    table: Table, roles: Roles, by: Sequence[int], raw: RawTable, options: DataOptions, notes: Notes
) -> list[Field]:
    times = roles.columns("year", "quarter", "month")
    positions = [
        i for i in range(len(table.headers)) if i not in times and not _is_clutter(table, i, roles, by, notes)
    ]
    # Indices and their standard errors keep the order that `columns` gives them.
    last = roles.columns(*INDICES, *ERRORS)
    positions = [i for i in positions if i not in last] + last
    quantities = roles.columns(*QUANTITIES)
    numeric = [
        i
        for i in positions
        if i in quantities or (i not in (*roles.of, *by) and is_numeric(table.columns[i]))
    ]
    written = {i: Written(table.columns[i]) for i in numeric}
    used = {i: table.headers[i] for i in (quantities if roles.columns("catch") else numeric)}
    marks = decimal_marks(written, used, raw.decimal, options, notes)
    if any(marks[i] == "," and (written[i].decimal or written[i].doubtful()) for i in used):
        notes.how.append("decimal commas")
    fields = []
    for i in positions:
        role = roles.of.get(i)
        header = table.headers[i]
        field = Field(_name(header, role, i), header, role, table.columns[i], table.lines_of(i))
        if i in written:
            values, bad = written[i].values(marks[i], options.thousands)
            advice = "Correct it: 0 for none, or blank if missing"
            if written[i].decimal or options.decimal or options.thousands is not None:
                advice += f'. The decimal mark here is "{marks[i]}"; `decimal` and `thousands` set the marks'
            faults = {f"{{cell}} is not a number. {advice}.": bad} if bad.any() else {}
            field = replace(field, values=values, unit=parse_header(header).unit, faults=faults)
        fields.append(as_quantity(field, notes) if i in quantities else field)
    return fields


def _is_clutter(table: Table, position: int, roles: Roles, by: Sequence[int], notes: Notes) -> bool:
    header, column = table.headers[position], table.columns[position]
    if position in roles.of or position in by:
        return False
    if column.blank.all():
        return True
    numbering = fold(header) in ("", "no", "n", "x", "index", "row", "unnamed 0") and is_row_numbers(column)
    if numbering or (position == 0 and not header and is_numeric(column)):
        notes.leave_out("columns-left-out", "the row numbers", f"column {position + 1}.")
        return True
    if TOTAL.fullmatch(fold(parse_header(header).name)) and len(table.headers) - len(roles.of) > 2:
        detail = f'{quoted(header)}. To use it, set columns = {{ catch = "{header}" }}.'
        notes.leave_out("columns-left-out", "a column of totals", detail)
        return True
    return False


def as_quantity(field: Field, notes: Notes) -> Field:
    """Catch, effort and indices cannot be negative, so a code such as -999 is a missing value."""
    negative = field.values < 0
    if not negative.any():
        return field
    coded = np.isin(field.values, _MISSING_CODES)
    if coded.any():
        cell, lines = quoted(field.cells.text(int(np.argmax(coded)))), lines_text(field.lines[coded].tolist())
        notes.warn("missing-code", f"{cell} in {quoted(field.header)} was read as missing ({lines}).")
    faults = {**field.faults, _NEGATIVE: negative & ~coded}
    return replace(field, values=np.where(coded, np.nan, field.values), faults=faults)


def _name(header: str, role: str | None, position: int) -> str:
    understood = parse_header(header)
    if role in (*INDICES, *ERRORS):
        return role if understood.role == role and not understood.tag else understood.name
    return role or header or f"column {position + 1}"


def _uniquely_named(fields: list[Field]) -> list[Field]:
    """Columns with a role keep its name. Several for the catch or the effort share it, and are added."""
    fixed = [field for field in fields if field.role and field.role not in (*INDICES, *ERRORS)]
    # No other column may pass for one with a role.
    taken = {field.name for field in fixed} | {"year", "quarter", "month", "catch", "effort"}
    names = [field.name for field in fields]
    named = []
    for field in fields:
        if field not in fixed:
            name = field.header if field.header and names.count(field.name) > 1 else field.name
            while name in taken:
                name += "_"
            taken.add(name)
            field = replace(field, name=name)
        named.append(field)
    return named


def _within_years(sheet: Sheet, kept: np.ndarray, first: int, last: int) -> np.ndarray:
    if not sheet.having("year"):
        raise InputError(
            Mistake('There is no column of years. Name it: columns = { year = "…" }.', key="years")
        )
    year = sheet.having("year")[0]
    # A row whose year cannot be read stays, to be reported.
    unread = np.logical_or.reduce([np.zeros(len(kept), bool), *year.faults.values()])
    within = kept & (((year.values >= first) & (year.values <= last)) | unread)
    if not within.any():
        present = years_text(np.unique(year.values[kept]).tolist())
        raise InputError(Mistake(f"No row is from {first} to {last}. The data cover {present}.", key="years"))
    return within
