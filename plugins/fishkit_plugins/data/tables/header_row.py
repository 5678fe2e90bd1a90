"""Finds the table among a file's cells: its header, and the rows and columns under it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

import numpy as np

from fishkit import InputError, RawTable, count_text
from fishkit_plugins.data import limits
from fishkit_plugins.data.cells.grid import Column, Table, text_of
from fishkit_plugins.data.cells.headers import QUANTITIES, Match, find, parse_header, words_of
from fishkit_plugins.data.cells.numbers import UNSAVED, is_numeric, marks_of, unsaved_formulas
from fishkit_plugins.data.notes import EMPTY, Complaint, Notes, lines_text, quoted, refusal
from fishkit_plugins.data.tables.header_layers import whole_header
from fishkit_plugins.data.tables.periods_across import period_columns

_SEARCHED = 200
_OVERFLOW = "Put quotes around a number with a comma in it, give every column a header, or `skip` the line."
Row = Sequence[str]


def header_strength(row: Row, named: Sequence[str] = ()) -> tuple[bool, int]:
    """Whether a row names a time, and how many known things it names."""
    kind, periods = period_columns(row)
    if kind == "year":
        # With no label in the corner, it may yet be a row of data.
        return True, 1 if periods[0] == 0 else 2 if len(periods) < 4 else 3
    headers = [parse_header(c) for c in row if c and not c[0].isdigit() and not c.endswith(":")]
    roles = {header.role for header in headers if header.match >= Match.LIKELY}
    count = len(roles) + sum(bool(find(name, row)) for name in named)
    return bool(roles & {"year", "date"}) and sum(map(bool, row)) > 1, count


def top_rows(raw: RawTable) -> list[list[str]]:
    """The rows as text, as far as the header could be: a few past the first that are mostly numbers."""
    rows: list[list[str]] = []
    numeric = 0
    for cells in raw.rows[:_SEARCHED]:
        rows.append([text_of(cell) for cell in cells])
        numeric += _is_numbers(rows[-1])
        if numeric > 8:
            break
    return rows


def first_rows(raw: RawTable) -> str:
    """The top of the file, lined up to be shown with a question."""
    rows = [row for row in top_rows(raw) if any(row)]
    rows = rows[: next((i for i, row in enumerate(rows[:8]) if i and _is_numbers(row)), 1) + 4]
    cells = [[" ".join(cell.split())[:24] for cell in row[:40]] for row in rows]
    widths = [max(map(len, column)) for column in zip_longest(*cells, fillvalue="")]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
    return "\n".join(line if len(line) <= 100 else line[:99] + "…" for line in lines)


def _is_numbers(row: Row) -> bool:
    filled = [cell for cell in row if cell]
    return 2 * sum(bool(marks_of(cell)) for cell in filled) > len(filled)


def without_lines(raw: RawTable, skip: int | Sequence[int]) -> RawTable:
    """`skip` is how many lines to leave out from the top, or their numbers."""
    if not skip:
        return raw

    def kept(lines: np.ndarray) -> np.ndarray:
        return lines > skip if isinstance(skip, int) else ~np.isin(lines, skip)

    lines = line_numbers(raw)
    rows = [row for row, keep in zip(raw.rows, kept(lines), strict=True) if keep]
    bulk = None if raw.bulk is None else raw.bulk[kept(raw.bulk.index.to_numpy())]
    last = lines[-1:] if raw.bulk is None else raw.bulk.index[-1:].to_numpy()
    if not rows:
        raise refusal("no-header", "This leaves no header.", "Skip fewer lines.", key="skip")
    cut_short = raw.cut_short and bool(kept(last).all())
    return replace(raw, rows=rows, lines=lines[kept(lines)].tolist(), bulk=bulk, cut_short=cut_short)


def line_numbers(raw: RawTable) -> np.ndarray:
    return np.arange(1, len(raw.rows) + 1) if raw.lines is None else np.array(raw.lines, dtype=np.int64)


def find_table(raw: RawTable, named: Sequence[str], notes: Notes) -> tuple[Table, dict[int, Complaint]]:
    """The table, and what is wrong with any line as a whole. `named` has the headers that the scenario mentions."""
    limits.check_shape(1, max(map(len, raw.rows[:_SEARCHED]), default=0))
    top, lines = top_rows(raw), line_numbers(raw)
    at = header_row(top, named)
    if _is_numbers(top[at]) and not period_columns(top[at])[0] and not header_strength(top[at], named)[1]:
        cause = "These are numbers where the header should be."
        remedy = "Add a first row such as year,catch,effort."
        raise refusal("no-header", cause, remedy, line=int(lines[at]))
    if any(cell.startswith(UNSAVED) for cell in top[at]):
        raise InputError(unsaved_formulas(top[at]).about(line=int(lines[at])))
    headers, used, start = whole_header(top, at)
    for noun, rows in (("title row", range(at)), ("description row", range(at, start))):
        if unused := [int(lines[i]) for i in rows if any(top[i]) and i not in used]:
            notes.leave_out("rows-left-out", count_text(len(unused), noun), f"{lines_text(unused)}.")
    if _has_row_names(headers, top[start:]):
        headers.insert(0, "")
    table = replace(_table(raw, headers, start, lines), line=int(lines[at]))
    table = replace(table, holds=titled_quantity(top[:at]))
    shifted = _overflowing(table, len(headers))
    headed = max((i + 1 for i, header in enumerate(headers) if header), default=0)
    if raw.decimal == "." and headed < min(len(headers), len(table.headers)):
        shifted |= _shifted(table, headed)
    filled = {i for i, column in enumerate(table.columns) if not column.blank.all()}
    if not filled:
        raise refusal("no-data", "There is a header but no data under it.", "Add rows.", line=table.line)
    # An empty column that is recognised stays, to be reported as missing.
    kept = [i for i, h in enumerate(table.headers) if i in filled or parse_header(h).role or h in named]
    cause = "This row has more cells than the header, leaving {} over."
    trouble = {n: Complaint("ragged-row", cause.format(quoted(c)), _OVERFLOW) for n, c in shifted.items()}
    return table.keep(kept), trouble


def header_row(top: Sequence[Row], named: Sequence[str]) -> int:
    filled = {i: sum(map(bool, row)) for i, row in enumerate(top) if any(row)}
    if not filled:
        raise InputError(EMPTY.about())

    def is_comment(i: int) -> bool:
        return top[i][0].startswith("#")

    strengths = {i: header_strength(top[i], named) for i in filled}
    best = max(filled, key=lambda i: (strengths[i], not is_comment(i), filled[i] > 1, -i))
    if strengths[best] > (False, 1):
        return best
    rows = [i for i in filled if not is_comment(i)] or list(filled)
    usual = Counter(filled[i] for i in rows).most_common(1)[0][0]
    first = next(i for i in rows if filled[i] >= min(usual, max(usual - 1, 2)))
    return best if usual == 1 and strengths[best][1] else first


def titled_quantity(above: Sequence[Row]) -> str | None:
    """The role that a title names, if it names just one: what a table with years across the top holds."""
    title = next((row for row in reversed(above) if any(row)), ())
    roles = {parse_header(word).role for cell in title for word in words_of(cell) if len(word) > 3} & {
        *QUANTITIES
    }
    return roles.pop() if len(roles) == 1 else None


def _has_row_names(headers: Row, rows: Sequence[Row]) -> bool:
    """R's write.table gives the column of row names no header, not even a blank one."""
    rows = [row for row in rows if any(row)]
    if not rows or not all(len(row) == len(headers) + 1 and row[0].isdecimal() for row in rows):
        return False
    names = [int(row[0][:9]) for row in rows]
    years = [i for i, header in enumerate(headers) if parse_header(header).role == "year"]
    if years and years[0] == 0 and (names[0] > 1000 or not any(row[-1] for row in rows)):
        return False
    return any(row[-1] for row in rows) and all(a < b for a, b in pairwise(names))


def _table(raw: RawTable, headers: list[str], start: int, lines: np.ndarray) -> Table:
    rows, bulk = raw.rows[start:], raw.bulk
    width = max(len(headers), max(map(len, rows), default=0), 0 if bulk is None else bulk.shape[1])
    limits.check_shape(len(rows) + (0 if bulk is None else len(bulk)), width)
    columns = [Column.of(cells) for cells in zip_longest(*rows, fillvalue="")]
    columns += [Column.of([""] * len(rows))] * (width - len(columns))
    lines = lines[start:]
    if bulk is not None:
        blank = Column(np.zeros(len(bulk), np.int32), [""])
        below = [Column.of_series(bulk.iloc[:, i]) if i < bulk.shape[1] else blank for i in range(width)]
        columns = [Column.stack(pair) for pair in zip(columns, below, strict=True)]
        lines = np.concatenate([lines, bulk.index.to_numpy()])
    return Table(headers + [""] * (width - len(headers)), columns, lines, range(width))


def bare_table(raw: RawTable) -> Table:
    """Every row, under no headers."""
    return _table(raw, [], 0, line_numbers(raw))


def _overflowing(table: Table, width: int) -> dict[int, str]:
    """A number past the last header means that a mark inside a number has shifted the row.

    So does a word there, when a number stands in its place among names.
    """
    found: dict[int, str] = {}
    if table.columns[width:] and not is_numeric(last := table.columns[width - 1]):
        for row in np.flatnonzero(last.matches(marks_of) & ~table.columns[width].blank).tolist():
            found[int(table.lines[row])] = table.columns[width].text(row)
    for column in table.columns[width:]:
        for row in np.flatnonzero(column.matches(marks_of)).tolist():
            cells = table.row(row)
            if not cells[0].startswith("#") and any(marks_of(cell) for cell in cells[:width]):
                found.setdefault(int(table.lines[row]), column.text(row))
    return found


def _shifted(table: Table, width: int) -> dict[int, str]:
    """The same in comma-separated rows padded with blanks, where it shows as a rare row of whole numbers."""
    rows = np.flatnonzero(table.columns[width].matches(str.isdecimal)).tolist()
    before = table.columns[max(width - 2, 0) : width]
    rows = [r for r in rows if 2 * len(rows) < len(table) and all(c.text(r).isdecimal() for c in before)]
    return {int(table.lines[row]): table.columns[width].text(row) for row in rows}
