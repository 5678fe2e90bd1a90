"""Rows that are not data: blank rows, comments, sources, totals and averages."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from fishkit import count_text
from fishkit_plugins.data.cells.grid import Mask, Table
from fishkit_plugins.data.cells.headers import Match, parse_header
from fishkit_plugins.data.cells.numbers import is_broken, is_missing, is_numeric, marks_of
from fishkit_plugins.data.cells.times import possible_times
from fishkit_plugins.data.cells.vocabulary import REMARK, SUMMARY, TOTAL, fold
from fishkit_plugins.data.notes import Notes, lines_text, quoted, refusal


def without_asides(table: Table, time: int | None, asked_for: Collection[str], notes: Notes) -> Table:
    """`time` is the column of years or dates. A total whose folded label is `asked_for` is kept."""
    blank = np.logical_and.reduce([column.blank for column in table.columns])
    remarks = table.columns[0].matches(_is_remark)
    if 2 * remarks.sum() > len(table) and time != 0:
        remarks[:] = False  # They are names, such as #12.
    totals = _labelled_totals(table, time, asked_for)
    for row in np.flatnonzero(_suspects(table, time) & ~blank & ~remarks):
        kind = _kind(table, int(row), time, asked_for)
        totals[row], remarks[row], blank[row] = kind == "total", kind == "remark", kind == "blank"
    for noun, mask in (("total or average row", totals & ~remarks), ("note", remarks)):
        if len(rows := np.flatnonzero(mask)):
            cells = [cell for cell in table.row(rows[0]) if cell]
            example = quoted(next((cell for cell in cells if not marks_of(cell)), cells[0]))
            detail = f"{lines_text(table.lines[rows].tolist())} ({example}{', …' if len(rows) > 1 else ''})."
            notes.leave_out("rows-left-out", count_text(len(rows), noun), detail)
    kept = ~(blank | totals | remarks)
    if not kept.any():
        raise refusal("no-data", "No row under the header holds data.", "Each needs a year and its numbers.")
    return table.take(kept)


def _is_remark(text: str) -> bool:
    if text.startswith(("#", "//")):
        return not is_missing(text) and not is_broken(text)
    return ":" in text and REMARK.fullmatch(fold(text.partition(":")[0])) is not None


def _suspects(table: Table, time: int | None) -> Mask:
    if time is not None:
        return table.columns[time].labels.matches(lambda text: not possible_times(text))
    first = table.columns[0]
    alone = np.logical_and.reduce([column.blank for column in table.columns[1:]] or [first.blank])
    worded = first.matches(lambda text: REMARK.match(fold(text)) or TOTAL.match(fold(text)))
    return worded | (alone & first.matches(lambda text: text.count(" ") > 4))


def _kind(table: Table, row: int, time: int | None, asked_for: Collection[str]) -> str:
    cells = table.row(row)
    filled = [cell for cell in cells if not is_missing(cell) and fold(cell)]
    if not filled:
        return "blank"
    first = fold(filled[0])
    if any(map(is_broken, filled)) and not any(SUMMARY.search(fold(cell)) for cell in filled):
        return "data"
    if time is None:
        return "data" if first in asked_for else "total" if SUMMARY.match(first) else "remark"
    if REMARK.match(first):
        return "remark"
    if not any(marks_of(cell) for cell in filled):
        known = sum(parse_header(cell).match == Match.CERTAIN for cell in cells)
        if parse_header(cells[time]).role == "year" and known > 1:
            _refuse_second_table(table, row)
            return "remark"
        # Under a merged year, a row of labels is data.
        return "data" if not cells[time] and len(filled) > 1 else "remark"
    beside_time = cells[: time + 1] if any(cells[: time + 1]) else filled[:1]
    is_total = any(SUMMARY.search(fold(cell)) for cell in beside_time) or any(map(_is_total, filled))
    return "total" if is_total else "data"


def _refuse_second_table(table: Table, row: int) -> None:
    if list(map(fold, filter(None, table.row(row)))) != list(map(fold, filter(None, table.headers))):
        cause, line = "A second table starts here, with other headers.", int(table.lines[row])
        raise refusal("second-table", cause, "Keep one table to a long file or sheet.", line=line)


def _is_total(text: str) -> bool:
    return len(text) < 20 and TOTAL.fullmatch(fold(text)) is not None


def _labelled_totals(table: Table, time: int | None, asked_for: Collection[str]) -> Mask:
    """Rows whose species, month or the like is "Total", beside other rows of the same year."""
    totals = np.zeros(len(table), bool)
    for column in table.columns:
        if len(column.texts) > 2000 and is_numeric(column):
            continue
        rows = column.matches(lambda c: c[:1].isalpha() and _is_total(c) and fold(c) not in asked_for)
        if rows.any() and time is not None:
            years = table.columns[time].labels.codes
            rows &= np.isin(years, years[~rows])
        totals |= rows & ~rows.all()
    return totals
