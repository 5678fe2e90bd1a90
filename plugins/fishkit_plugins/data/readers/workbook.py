"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import io
import re
from typing import Any

from fishkit import Caveat, InputError, Mistake, RawTable, TableReader, did_you_mean
from fishkit_plugins.data import limits
from fishkit_plugins.data.notes import names_text, quoted
from fishkit_plugins.data.tables.header_row import header_strength, top_rows

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DIMENSION = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')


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
            if content.startswith(_ZIP):
                _check_size(zipfile.ZipFile(io.BytesIO(content)))
            book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
            sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
            if options.sheet is not None:
                return _sheet(book, _named(options.sheet, [sheet.name for sheet in sheets]))
            visible = [sheet.name for sheet in sheets if sheet.visible == calamine.SheetVisibleEnum.Visible]
            return _only_table({name: _sheet(book, name) for name in visible})
        except (
            calamine.CalamineError,
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            RuntimeError,
            OSError,
            ValueError,
        ):
            raise InputError(
                "This is not a workbook that can be read: it may be cut short, locked with a password or another "
                "kind of file. Open it, and save it again as xlsx or CSV."
            ) from None


def _check_size(archive: Any) -> None:
    limits.check_bytes(sum(item.file_size for item in archive.infolist()), "Unpacked, this workbook")
    for item in archive.infolist():
        if item.filename.startswith("xl/worksheets/") and (
            found := _DIMENSION.search(archive.open(item).read(4096))
        ):
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(found[1])))
            # Formatting alone can stretch a sheet one way, so only the area counts here.
            if int(found[2]) * columns > limits.MAX_CELLS:
                limits.check_shape(int(found[2]), columns)


def _named(sheet: str | int, names: list[str]) -> str:
    same = [name for name in names if name.strip().casefold() == str(sheet).strip().casefold()]
    in_range = isinstance(sheet, int) and 1 <= sheet <= len(names)
    if isinstance(sheet, int) and in_range and same and same[0] != names[sheet - 1]:
        problem = (
            f"This could be the sheet called {sheet} or {quoted(names[sheet - 1])}. Give its name, in quotes."
        )
        raise InputError(Mistake(problem, key="sheet"))
    if same:
        return same[0]
    if isinstance(sheet, int) and in_range:
        return names[sheet - 1]
    advice = (
        did_you_mean(sheet, names) if isinstance(sheet, str) else f"They count from 1: {names_text(names)}."
    )
    raise InputError(Mistake(f"The workbook has no sheet {quoted(str(sheet))}. {advice}", key="sheet"))


def _sheet(book: Any, name: str) -> RawTable:
    sheet = book.get_sheet_by_name(name)
    limits.check_shape(sheet.height, sheet.width)
    rows = sheet.to_python() if sheet.start else []
    first = sheet.start[0] + 1 if sheet.start else 1
    return RawTable(rows, f"the sheet {quoted(name)}", range(first, first + len(rows)))


def _only_table(sheets: dict[str, RawTable]) -> RawTable:
    filled = {name: sheet for name, sheet in sheets.items() if sheet.rows}
    if len(filled) < 2:
        return next(iter(filled.values()), RawTable([]))
    tables = [
        name for name, sheet in filled.items() if max(map(header_strength, top_rows(sheet))) > (False, 1)
    ]
    if len(tables) != 1:
        names = tables or list(filled)
        problem = f'The sheets {names_text(names)} could each be the data. Say which: sheet = "{names[0]}".'
        raise InputError(Mistake(problem, key="sheet"))
    others = names_text(name for name in filled if name != tables[0])
    warning = Caveat(
        "guessed-sheet", f"Read the sheet {quoted(tables[0])} and not {others}. `sheet` chooses another."
    )
    sheet = filled[tables[0]]
    return RawTable(sheet.rows, sheet.format, sheet.lines, warnings=[warning])
