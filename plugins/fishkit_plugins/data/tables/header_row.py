"""Finds the table among a file's cells: its header, and the rows and columns under it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, zip_longest

import numpy as np

from fishkit import InputError, Mistake, RawTable
from fishkit_plugins.data import limits
from fishkit_plugins.data.cells.grid import Column, Table, text_of
from fishkit_plugins.data.cells.headers import Match, find, parse_header
from fishkit_plugins.data.cells.numbers import is_missing, marks_of
from fishkit_plugins.data.cells.times import possible_times
from fishkit_plugins.data.notes import Notes, counted, lines_text, quoted
from fishkit_plugins.data.tables.periods_across import period_columns

_SEARCHED = 200
Row = Sequence[str]


def header_strength(row: Row, named: Sequence[str] = ()) -> tuple[bool, int]:
    """Whether a row names a time, and how many known things it names."""
    kind, periods = period_columns(row)
    if kind == "year":
        # With no label in the corner, it may yet be a row of data.
        return True, 1 if periods[0] == 0 else 2 if len(periods) < 4 else 3
    headers = [
        parse_header(cell) for cell in row if cell and not cell[0].isdigit() and not cell.endswith(":")
    ]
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


def _is_numbers(row: Row) -> bool:
    filled = [cell for cell in row if cell]
    return 2 * sum(bool(marks_of(cell)) for cell in filled) > len(filled)


def find_table(raw: RawTable, named: Sequence[str], notes: Notes) -> Table:
    """`named` holds the headers that the scenario mentions."""
    top = top_rows(raw)
    lines = np.arange(1, len(raw.rows) + 1) if raw.lines is None else np.array(raw.lines, dtype=np.int64)
    at = _header_row(top, named)
    headers, start = list(top[at]), at + 1
    if _is_numbers(headers) and not period_columns(headers)[0] and not header_strength(headers, named)[1]:
        problem = "These are numbers where the header should be. Add a first row such as year,catch,effort."
        raise InputError(Mistake(problem, line=int(lines[at])))
    if titles := [int(lines[i]) for i in range(at) if any(top[i])]:
        notes.leave_out("rows-left-out", counted(len(titles), "title row"), f"{lines_text(titles)}.")
    if start < len(top) and _continues_header(headers, top[start]):
        headers, start = _merged(headers, top[start]), start + 1
    if _has_row_names(headers, top[start:]):
        headers.insert(0, "")
    table = _table(raw, headers, start, lines)
    _refuse_overflow(table, len(headers))
    if raw.decimal == "." and not headers[-1]:
        _refuse_shift(table, max((i + 1 for i, header in enumerate(headers) if header), default=0))
    filled = [i for i, column in enumerate(table.columns) if not column.blank.all()]
    if not filled:
        raise InputError(
            Mistake("There is a header but no data under it. Add the rows.", line=int(lines[at]))
        )
    # An empty column that is recognised stays, to be reported as missing.
    return table.keep(
        [i for i, h in enumerate(table.headers) if i in filled or parse_header(h).role or h in named]
    )


def _header_row(top: Sequence[Row], named: Sequence[str]) -> int:
    filled = {i: sum(map(bool, row)) for i, row in enumerate(top) if any(row)}
    if not filled:
        raise InputError("This file is empty. It needs a header row, and data under it.")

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


def _continues_header(headers: Row, row: Row) -> bool:
    """Whether the row under the header holds its units or its second half."""
    times = [i for i, header in enumerate(headers) if parse_header(header).role in ("year", "date")]
    cells = [cell for cell in row if not is_missing(cell)]
    if not times or not cells or cells[0].startswith("#") or list(row) == list(headers):
        return False
    only_first = len(cells) == 1 and row[0] == cells[0]
    dated = any(character.isdigit() for character in "".join(row[times[0] :][:1]))
    return not (only_first or dated) and not any(marks_of(cell) or possible_times(cell) for cell in cells)


def _merged(upper: Row, lower: Row) -> list[str]:
    headers, spanning = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        # A merged cell's text is in its first column only.
        spanning = above or spanning
        if is_missing(below):
            headers.append(above)
        elif not spanning or (parse_header(below).match == Match.CERTAIN and not parse_header(spanning).role):
            headers.append(below)
        else:
            headers.append(f"{spanning} ({below.strip('()[]')})")
    return headers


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
    columns = [Column.of(row[i] if i < len(row) else "" for row in rows) for i in range(width)]
    lines = lines[start:]
    if bulk is not None:
        blank = Column(np.zeros(len(bulk), np.int32), [""])
        below = [Column.of_series(bulk.iloc[:, i]) if i < bulk.shape[1] else blank for i in range(width)]
        columns = [Column.stack(pair) for pair in zip(columns, below, strict=True)]
        lines = np.concatenate([lines, bulk.index.to_numpy()])
    return Table(headers + [""] * (width - len(headers)), columns, lines)


def _refuse_overflow(table: Table, width: int) -> None:
    """A number past the last header means that a mark inside a number has shifted the row."""
    for column in table.columns[width:]:
        for row in np.flatnonzero(column.matches(marks_of)).tolist():
            cells = table.row(row)
            if not cells[0].startswith("#") and any(marks_of(cell) for cell in cells[:width]):
                raise _overflow(column.text(row), int(table.lines[row]))


def _refuse_shift(table: Table, width: int) -> None:
    """The same in comma-separated rows padded with blanks, where it shows as a rare row of whole numbers."""
    rows = np.flatnonzero(table.columns[width].matches(str.isdecimal)).tolist()
    for row in rows if 2 * len(rows) < len(table) else []:
        if all(cell.isdecimal() for cell in table.row(row)[max(width - 2, 0) : width]):
            raise _overflow(table.columns[width].text(row), int(table.lines[row]))


def _overflow(cell: str, line: int) -> InputError:
    problem = (
        f"This row has more cells than the header, leaving {quoted(cell)} over. "
        "Put quotes around a number with a comma in it, or give every column a header."
    )
    return InputError(Mistake(problem, line=line))
