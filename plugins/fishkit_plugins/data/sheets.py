"""From opened files to typed sheets: one of stacked rows, or one for each part of a series."""

from __future__ import annotations

from dataclasses import dataclass, replace

from fishkit_plugins.data.cells.grid import Column
from fishkit_plugins.data.cells.headers import find
from fishkit_plugins.data.cells.vocabulary import NAMES, fold
from fishkit_plugins.data.columns.fields import typed_sheet
from fishkit_plugins.data.columns.rows import are_stackable, data_rows, stacked
from fishkit_plugins.data.columns.sheet import Sheet
from fishkit_plugins.data.gears.reading import read_gears
from fishkit_plugins.data.notes import Notes, quoted, refusal
from fishkit_plugins.data.options import DataOptions
from fishkit_plugins.data.readers.files import Opened, blaming
from fishkit_plugins.data.series.file_parts import with_parts_named
from fishkit_plugins.data.tables.choice import chosen_tables
from fishkit_plugins.data.tables.header_row import header_row, top_rows


@dataclass(frozen=True)
class Wanted:
    series: bool
    records: bool


def read_sheets(
    opened: list[Opened], options: DataOptions, wanted: Wanted, notes: Notes
) -> tuple[list[Sheet], Column | None]:
    files = []
    for file in opened:
        with blaming(file.name):
            chosen = chosen_tables(file.raw, options, notes, as_records=wanted.records)
        files += [replace(file, raw=raw, stack=chosen.stack) for raw in chosen.tables]
    plain = not (wanted.records or any(file.stack or _names_vessels(file, options) for file in files))
    if plain and (by_gear := read_gears(files, options, notes, wanted.series)):
        return by_gear
    several, as_records, parts = len(files) > 1, wanted.records and not wanted.series, []
    for file in files:
        notes.warnings += file.raw.warnings
        with blaming(file.name):
            raws = file.stack.values() or [file.raw]
            own = [data_rows(file.name, raw, options, notes, as_records, several) for raw in raws]
            parts += [stacked(own, list(file.stack), options, notes, as_records)] if file.stack else own
    if options.year or are_stackable(parts, as_records=not wanted.series):
        parts, several = [stacked(parts, [part.file for part in parts], options, notes, as_records)], False
    if several and (wanted.records or options.by):
        needing = "`by`" if options.by else "A later step"
        cause = f"{needing} needs the rows of one table, and these files have different columns."
        raise refusal("several-files", cause, "Name one file.", key="file")
    sheets, stocks = [], None
    for part in parts:
        with blaming(part.file):
            sheet, stocks = typed_sheet(
                part, options, notes, for_records=wanted.records or not wanted.series, one_of_several=several
            )
        sheets.append(sheet)
    if not several:
        return sheets, stocks
    headers = [field.header for sheet in sheets for field in sheet.fields]
    for key, names in {"columns": options.columns.headers(), **options.selecting()}.items():
        if absent := [name for name in names if not find(name, headers)]:
            cause = f"None of the files has a column {quoted(absent[0])}."
            raise refusal("no-such-column", cause, "Check its spelling.", key=key, columns=absent[:1])
    return with_parts_named(sheets, notes), None


def _names_vessels(file: Opened, options: DataOptions) -> bool:
    """A logbook need not be read a second time, as a table of gears."""
    top = [row for row in top_rows(file.raw) if any(row)]
    named = bool(top) and not NAMES["vessel"].isdisjoint(map(fold, top[header_row(top, ())]))
    return named and options.columns.vessel != []
