"""Types the columns of a table, and keeps the rows that the scenario asks for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishkit import count_text
from fishkit_plugins.data.cells import numbers
from fishkit_plugins.data.cells.grid import Column, Table
from fishkit_plugins.data.cells.headers import (
    COMPANIONS,
    ERRORS,
    INDICES,
    LABELS,
    NUMBERS,
    TIMES,
    find,
    parse_header,
)
from fishkit_plugins.data.cells.labels import holds_codes, with_one_spelling
from fishkit_plugins.data.cells.vocabulary import MISSING_CODES, TOTAL, fold
from fishkit_plugins.data.columns.rows import Rows
from fishkit_plugins.data.columns.selection import rows_where, stocks_of
from fishkit_plugins.data.columns.sheet import Field, Sheet
from fishkit_plugins.data.columns.time_fields import time_fields
from fishkit_plugins.data.meaning.roles import Roles, is_row_numbers, locate
from fishkit_plugins.data.notes import Complaint, Notes, lines_text, quoted, refusal
from fishkit_plugins.data.options import DataOptions, listed

_NEGATIVE = Complaint("negative", "{cell} is negative.", "Correct it, or leave it blank if it is missing.")
_BROKEN = Complaint("cell-error", "{cell} is a spreadsheet's error.", "Correct the cell.")


def typed_sheet(
    rows: Rows, options: DataOptions, notes: Notes, *, for_records: bool, one_of_several: bool
) -> tuple[Sheet, Column | None]:
    """The selected rows and, with `by`, the stock of each."""
    table, roles = rows.table, rows.roles
    where = {k: v for k, v in options.where.items() if not one_of_several or find(k, table.headers)}
    by = [locate(name, table, "by", roles) for name in listed(options.by)]
    summed = [name for name in listed(options.add) if not one_of_several or find(name, table.headers)]
    added = [locate(name, table, "add", roles) for name in summed]
    selecting = [*by, *(locate(name, table, f"where.{name}", roles) for name in where)]
    positions = _kept_columns(table, roles, [*by, *added], notes)
    numeric = [i for i in positions if _holds_numbers(table, i, roles, [*by, *added])]
    names = [i for i in positions if i not in numeric and roles.of.get(i) != "date"]
    used = names if for_records else [*selecting, *added, *roles.of]
    table = _with_one_spelling(table, [i for i in names if i in used], by, notes)
    times, day, moment = time_fields(table, roles, options.day_first, notes)
    others = _other_fields(replace(rows, table=table), positions, numeric, options, notes)
    for factor in [field for field in others if field.role == "effort_factor"]:
        if not roles.columns("effort"):
            raise refusal("key-unused", "No effort is known.", "Name it too.", key="columns.effort_factor")
        efforts = {
            f: replace(f, values=f.values * factor.values, unit="") for f in others if f.role == "effort"
        }
        others = [efforts.get(field, field) for field in others]
    fields = _uniquely_named(
        [*times, *(replace(f, added=True) if f.position in added else f for f in others)]
    )
    if day is None and (days := [field.values for field in fields if field.role == "day"]):
        day = np.clip(np.nan_to_num(days[0]), 0, 31).astype(np.int64)
    trouble = _with_broken_labels(rows.trouble, [table.columns[i] for i in selecting])
    sheet = Sheet(rows.file, rows.raw, fields, table.lines, day, moment, roles.doubts, trouble)
    sheet = replace(sheet, files=rows.files, headers=rows.headers())
    if {*roles.columns("species")} & {*selecting} and sheet.has_empty_trips():
        cause = "Choosing rows by species leaves out the trips that caught nothing, which can hide a decline."
        notes.warn("empty-trips-left-out", cause, "Keep every row, and set `species` in a `cpue` step.")
    kept = rows_where(table, roles, where, sheet.troubled(), notes)
    if options.skip_undated and (undated := kept & sheet.faulty(*TIMES)).any():
        detail = f"{lines_text(table.lines[undated].tolist())}. Their catch is in no year's total."
        notes.leave_out("undated-left-out", count_text(int(undated.sum()), "undated row"), detail)
        if not (kept := kept & ~undated).any():
            raise refusal("no-rows", "No row's date can be read.", "Check the column.", key="skip_undated")
    if options.years:
        kept = sheet.within(options.years[0], options.years[1], kept)
    if not kept.all():
        notes.how.append(f"{kept.sum():,} of {count_text(len(kept), 'row')} selected")
        sheet, table = sheet.take(kept), table.take(kept)
        filled = [
            field for field in sheet.fields if field.header or field.role or not field.cells.blank.all()
        ]
        sheet = replace(sheet, fields=filled)
    return sheet, stocks_of(table, by) if by else None


def _kept_columns(table: Table, roles: Roles, by: Sequence[int], notes: Notes) -> list[int]:
    times = roles.columns("year", "quarter", "month")
    others = [i for i in range(len(table.headers)) if i not in times]
    positions = [i for i in others if not _is_clutter(table, i, roles, by, notes)]
    # Indices and their standard errors keep the order that `columns` gives them, or else the file's.
    last = []
    for kind in (INDICES, ERRORS):
        in_file = sorted(roles.columns(*kind), key=lambda i: (roles.of[i] in ("cpue", "cv"), i))
        last += roles.columns(*kind) if roles.settled & {*kind} else in_file
    return [i for i in positions if i not in last] + last


def _holds_numbers(table: Table, position: int, roles: Roles, by: Sequence[int]) -> bool:
    if position in roles.of or position in by:
        return roles.of.get(position) in (*NUMBERS, "day")
    column, beside_catch = table.columns[position], bool(roles.columns("catch", *INDICES))
    return numbers.is_numeric(column) and not holds_codes(table.headers[position], column, beside_catch)


def _with_one_spelling(table: Table, names: Sequence[int], by: Sequence[int], notes: Notes) -> Table:
    columns = list(table.columns)
    for i in names:
        code = "similar-names" if i in by else "names-merged"
        columns[i] = with_one_spelling(columns[i], table.headers[i], notes, code)
    return replace(table, columns=columns)


def _with_broken_labels(trouble: np.ndarray | None, selecting: Sequence[Column]) -> np.ndarray | None:
    """A row whose stock cannot be read may be of any."""
    for column in selecting:
        for row in np.flatnonzero(column.matches(numbers.is_broken)).tolist():
            trouble, text = np.full(len(column.codes), None) if trouble is None else trouble, column.text(row)
            broken = _BROKEN._replace(cause=_BROKEN.about(quoted(text)).cause)
            trouble[row] = numbers.unsaved_formulas([text]) if text.startswith(numbers.UNSAVED) else broken
    return trouble


def _other_fields(
    rows: Rows, positions: Sequence[int], numeric: Sequence[int], options: DataOptions, notes: Notes
) -> list[Field]:
    table, roles = rows.table, rows.roles
    quantities = roles.columns(*NUMBERS)
    written = {i: numbers.Written(table.columns[i]) for i in numeric}
    used = {i: table.headers[i] for i in (quantities if roles.columns("catch") else numeric)}
    # A decimal year such as 2001.875 leaves no doubt.
    used = {i: header for i, header in used.items() if roles.of.get(i) not in ("timing", "span")}
    marks = numbers.decimal_marks(written, used, rows.raw.decimal, options, notes)
    if any(marks[i] == "," and (written[i].decimal or written[i].doubtful()) for i in used):
        notes.how.append("decimal commas")
    fields = []
    for i in positions:
        role, header, column = roles.of.get(i), table.headers[i], table.columns[i]
        field = Field(_name(header, role, i), header, role, column, table.lines_of(i), position=i)
        field = replace(field, aside=i in roles.aside)
        if i in written:
            values, bad = written[i].values(marks[i], options.thousands)
            advice = "Correct it: 0 for none, or blank if missing"
            if written[i].decimal or options.decimal or options.thousands is not None:
                advice += f'. The decimal mark here is "{marks[i]}"; `decimal` and `thousands` set the marks'
            faults = {Complaint("not-a-number", "{cell} is not a number.", f"{advice}."): bad}
            field = replace(
                field, values=values, unit=parse_header(header).unit, faults=faults if bad.any() else {}
            )
        elif (broken := column.matches(numbers.is_broken)).any():
            field = replace(field, faults={_BROKEN: broken})
        fields.append(as_quantity(field, notes) if i in quantities else field)
    return fields


def _is_clutter(table: Table, position: int, roles: Roles, by: Sequence[int], notes: Notes) -> bool:
    header, column = table.headers[position], table.columns[position]
    if position in roles.of or position in by:
        return False
    if column.blank.all():
        return True
    numbering = fold(header) in ("", "no", "n", "x", "index", "row", "unnamed 0") and is_row_numbers(column)
    if numbering or (position == 0 and not header and numbers.is_numeric(column)):
        notes.leave_out("columns-left-out", "the row numbers", f"column {position + 1}.")
        return True
    if TOTAL.fullmatch(fold(parse_header(header).name)) and len(table.headers) - len(roles.of) > 2:
        remedy = f'To use it, set columns = {{ catch = "{header}" }}.'
        notes.leave_out("columns-left-out", "a column of totals", f"{quoted(header)}.", remedy, [header])
        return True
    return False


def as_quantity(field: Field, notes: Notes) -> Field:
    """Catch, effort and indices cannot be negative, so a code such as -999 is a missing value."""
    negative = field.values < 0
    if not negative.any():
        return field
    coded = np.isin(field.values, MISSING_CODES)
    if coded.any():
        cell, lines = quoted(field.cells.text(int(np.argmax(coded)))), lines_text(field.lines[coded].tolist())
        cause = f"{cell} in {quoted(field.header)} was read as missing ({lines})."
        notes.warn("missing-code", cause, columns=[field.header])
    faults = {**field.faults, _NEGATIVE: negative & ~coded}
    return replace(field, values=np.where(coded, np.nan, field.values), faults=faults)


def _name(header: str, role: str | None, position: int) -> str:
    understood = parse_header(header)
    if role in (*INDICES, *ERRORS):
        return role if understood.role == role and not understood.tag else understood.name
    return (role if role not in (*COMPANIONS, "span") else None) or header or f"column {position + 1}"


def _uniquely_named(fields: list[Field]) -> list[Field]:
    """Columns with a role keep its name. Several for the catch or the effort share it, and are added."""
    fixed = [field for field in fields if field.role and field.role not in (*INDICES, *COMPANIONS, "span")]
    # No other column may pass for one with a role.
    taken = {field.name for field in fixed} | {"year", "quarter", "month", "catch", "effort", *LABELS}
    taken |= {field.name for field in fields if field.aside and field.name in INDICES}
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
