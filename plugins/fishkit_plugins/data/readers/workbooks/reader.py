"""Opens a workbook, and finds the sheet that holds the data."""

from __future__ import annotations

import io
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from fishkit import Caveat, InputError, Question, RawTable, TableReader, did_you_mean
from fishkit_plugins.data import limits
from fishkit_plugins.data.notes import names_text, quoted, refusal
from fishkit_plugins.data.readers.workbooks.grid import Grid
from fishkit_plugins.data.tables.header_row import header_strength, top_rows

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WIDE = 50
_DAMAGED = (EOFError, RuntimeError, OSError, ValueError, KeyError, SyntaxError)
# Each sheet's name, with what reads it.
Sheets = dict[str, Callable[[], Grid]]


class WorkbookReader(TableReader):
    """A sheet of an xlsx, xls, xlsb or ods workbook."""

    name = "workbook"

    def recognises(self, name: str, content: bytes) -> bool:
        return content.startswith((_ZIP, _OLD_EXCEL))

    def read(self, name: str, content: bytes, options: Any) -> RawTable:
        import zipfile
        import zlib

        import python_calamine as calamine

        try:
            sheets, hidden = _sheets(content)
            visible = {name: read for name, read in sheets.items() if name not in hidden}
            if options.sheet is None:
                return replace(_only_table(visible), sheets=list(visible))
            name = _named(options.sheet, list(sheets))
            return replace(sheets[name]().table(name), sheets=list(visible))
        except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, *_DAMAGED):
            cause = "This is not a workbook that can be read: it may be cut short, locked or another kind of file."
            raise refusal("damaged-file", cause, "Save it again as xlsx or CSV, with no password.") from None


def _sheets(content: bytes) -> tuple[Sheets, set[str]]:
    """The worksheets, and the names of the hidden ones."""
    import zipfile

    import python_calamine as calamine

    from fishkit_plugins.data.readers.workbooks import ods, xlsx

    prepared = xlsx.Prepared(content)
    if content.startswith(_ZIP):
        archive = zipfile.ZipFile(io.BytesIO(content))
        limits.check_bytes(sum(item.file_size for item in archive.infolist()), "Unpacked, this workbook")
        if "xl/workbook.xml" in archive.namelist():
            prepared = xlsx.prepared(content, archive)
        elif "content.xml" in archive.namelist() and not ods.is_plain(xml := archive.read("content.xml")):
            sheets, hidden = ods.sheets_of(xml)
            return {name: partial(Grid.of_cells, *sheet) for name, sheet in sheets.items()}, hidden
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(prepared.content))

    def read(name: str) -> Grid:
        if name in prepared.refusals:
            raise prepared.refusals[name]
        sheet = book.get_sheet_by_name(name)
        if name in prepared.merges:
            limits.check_shape(sheet.height, sheet.width)
            rows = sheet.to_python(skip_empty_area=False) if sheet.start else []
            return Grid(rows, prepared.merges[name], prepared.packings.get(name), prepared.hidden[name])
        return _other_format(sheet)

    listed = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
    hidden = {sheet.name for sheet in listed if sheet.visible != calamine.SheetVisibleEnum.Visible}
    return {sheet.name: partial(read, sheet.name) for sheet in listed}, hidden


def _other_format(sheet: Any) -> Grid:
    # Early versions of calamine do not give merged cells.
    merges = getattr(sheet, "merged_cell_ranges", None) or ()
    if not sheet.start:
        return Grid([])
    if sheet.width < _WIDE:
        limits.check_shape(sheet.height, sheet.width)
        return Grid(sheet.to_python(skip_empty_area=False), merges)
    rows = ((row, values) for row, values in enumerate(sheet.iter_rows()) if values.count("") < len(values))
    cells = {
        (r, sheet.start[1] + c): value for r, values in rows for c, value in enumerate(values) if value != ""
    }
    return Grid.of_cells(cells, merges)


def _named(sheet: str | int, names: list[str]) -> str:
    same = [name for name in names if name.strip().casefold() == str(sheet).strip().casefold()]
    in_range = isinstance(sheet, int) and 1 <= sheet <= len(names)
    if isinstance(sheet, int) and in_range and same and same[0] != names[sheet - 1]:
        cause = f"This could be the sheet called {sheet} or {quoted(names[sheet - 1])}."
        raise refusal("which-sheet", cause, "Give its name, in quotes.", key="sheet")
    if same:
        return same[0]
    if isinstance(sheet, int) and in_range:
        return names[sheet - 1]
    listing = f"They count from 1: {names_text(names)}."
    remedy = did_you_mean(sheet, names) if isinstance(sheet, str) else listing
    raise refusal("no-such-sheet", f"The workbook has no sheet {quoted(str(sheet))}.", remedy, key="sheet")


def _only_table(sheets: Sheets) -> RawTable:
    """A sheet that cannot be read matters only if no other holds a table."""
    filled, refusals = {}, {}
    for name, read in sheets.items():
        try:
            if (sheet := read().table(name)).rows:
                filled[name] = sheet
        except InputError as error:
            refusals[name] = error
    if len(filled) < 2 and not refusals:
        return next(iter(filled.values()), RawTable([]))
    tables = [name for name, raw in filled.items() if max(map(header_strength, top_rows(raw))) > (False, 1)]
    if refusals and not filled:
        raise next(iter(refusals.values()))
    if len(tables) != 1:
        names = tables or [*filled, *refusals]
        cause = f"The sheets {names_text(names)} could each be the data."
        remedy = f'Say which: sheet = "{names[0]}".'
        question = Question("Which sheet holds the data?", {quoted(name): {"sheet": name} for name in names})
        raise refusal("which-sheet", cause, remedy, key="sheet", question=question)
    others = names_text(name for name in [*filled, *refusals] if name != tables[0])
    cause = f"Read the sheet {quoted(tables[0])} and not {others}."
    warning = Caveat("guessed-sheet", cause, "`sheet` chooses another.")
    return replace(filled[tables[0]], warnings=[warning, *filled[tables[0]].warnings])
