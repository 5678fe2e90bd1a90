"""One workbook: the answer, a list of contents, every step's values and warnings, and a sheet for each table."""

from __future__ import annotations

import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

from fishkit import Run
from fishkit_plugins.reports.content.cells import printable
from fishkit_plugins.reports.content.sheet import sheet_of
from fishkit_plugins.reports.content.words import Words
from fishkit_plugins.reports.file_names import UniqueNames, table_files
from fishkit_plugins.reports.spreadsheets.answer_sheet import AnswerSheet
from fishkit_plugins.reports.spreadsheets.typed_cells import write_cell

# Larger tables take minutes to write and to open. Part of one would give wrong totals, so none of it goes in.
MOST_CELLS = 2_000_000
# The whole workbook is built in memory, at some 300 bytes a cell.
MOST_CELLS_IN_ALL = 3_000_000
_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_SHEET_NAME = 1_048_575, 16_384, 31


def workbook(run: Run) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        # With a fixed date, the same results make the same file.
        book.set_properties({"title": printable(run.title)[:255], "created": datetime(1980, 1, 1)})
        bold = book.add_format({"bold": True, "bottom": 1})
        names = UniqueNames(_EXCEL_SHEET_NAME)
        if (advice := sheet_of(run)).answer.findings:
            AnswerSheet(book, book.add_worksheet(names.take("Answer"))).write(advice, run)
        contents, values, warnings = (
            book.add_worksheet(names.take(n)) for n in ("Contents", "Values", "Warnings")
        )
        listed, fitting = [], _fitting(run)
        for (step_id, name), path in table_files(run).items():
            table = run.steps[step_id].result.tables[name]
            sheet = book.add_worksheet(names.take(step_id, name))
            note = None
            if (step_id, name) not in fitting:
                note = f"This table's {len(table):,} rows are too many for the workbook. All are in {path}."
                sheet.write_string(0, 0, note)
            else:
                rows = zip(*(table[column].tolist() for column in table.columns), strict=True)
                _fill(sheet, list(table.columns), rows, bold)
                _explain(sheet, name, list(table.columns), Words.of(run.steps[step_id].result))
            listed.append((sheet.name, step_id, name, len(table), path, note))
        _fill(contents, ["sheet", "step", "table", "rows", "file", "note"], listed, bold)
        results = [(step_id, outcome.result) for step_id, outcome in run.steps.items()]
        pairs = [(step_id, *pair) for step_id, result in results for pair in result.values.items()]
        _fill(values, ["step", "name", "value"], pairs, bold)
        caveats = [(step_id, w.code, w.message) for step_id, result in results for w in result.warnings]
        _fill(warnings, ["step", "code", "message"], caveats, bold)
    return file.getvalue()


def _fitting(run: Run) -> set[tuple[str, str]]:
    """The tables that go in, by step and name. The smallest are taken first."""
    tables = {(i, name): table for i, step in run.steps.items() for name, table in step.result.tables.items()}
    taken, cells = set(), 0
    for key, table in sorted(tables.items(), key=lambda item: item[1].size):
        allowed = len(table) <= _EXCEL_ROWS and table.shape[1] <= _EXCEL_COLUMNS
        if allowed and table.size <= min(MOST_CELLS, MOST_CELLS_IN_ALL - cells):
            taken.add(key)
            cells += table.size
    return taken


def _fill(sheet: Any, header: Sequence[str], rows: Iterable[Sequence[Any]], bold: Any) -> None:
    widths = [max(len(name), 10) for name in header]
    for column, name in enumerate(header):
        write_cell(sheet, 0, column, name, bold)
    for row, cells in enumerate(rows, start=1):
        for column, cell in enumerate(cells):
            write_cell(sheet, row, column, cell)
            if isinstance(cell, str):
                widths[column] = max(widths[column], len(cell))
    for column, width in enumerate(widths):
        sheet.set_column(column, column, min(width, 80) + 2)
    sheet.freeze_panes(1, 0)


def _explain(sheet: Any, table: str, header: Sequence[str], words: Words) -> None:
    """Programs find a column by its name, so the words for it go in a note on the heading."""
    for column, name in enumerate(header):
        if (heading := words.heading(name, table)).casefold() != name.replace("_", " ").casefold():
            sheet.write_comment(0, column, printable(heading), {"author": "fishkit", "y_scale": 0.6})
