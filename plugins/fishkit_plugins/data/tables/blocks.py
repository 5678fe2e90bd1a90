"""Finds the tables of a sheet, side by side or one under another, and the notes beside them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from fishkit import RawTable, count_text
from fishkit_plugins.data.cells.grid import text_of
from fishkit_plugins.data.cells.headers import LABELS, TIMES, parse_header
from fishkit_plugins.data.cells.numbers import is_missing, marks_of
from fishkit_plugins.data.cells.times import is_calendar_time, month_of, possible_times
from fishkit_plugins.data.notes import Notes, lines_text
from fishkit_plugins.data.tables.header_row import Row, header_row, header_strength, line_numbers, top_rows
from fishkit_plugins.data.tables.periods_across import period_columns

# Only the top of a larger sheet is searched.
_MOST_CELLS = 20_000


@dataclass(frozen=True, eq=False)
class Block:
    """Some rows and columns of a `grid` of text."""

    grid: Sequence[Row]
    rows: range
    columns: Sequence[int]

    @cached_property
    def cells(self) -> list[list[str]]:
        return [[self.grid[row][column] for column in self.columns] for row in self.rows]

    @cached_property
    def header_at(self) -> int:
        top = top_rows(RawTable(self.cells))
        return header_row(top, ()) if any(map(any, top)) else 0

    @property
    def headers(self) -> list[str]:
        return self.cells[self.header_at]

    @property
    def title(self) -> str:
        above = [[cell for cell in row if cell] for row in self.cells[: self.header_at] if any(row)]
        return above[-1][0] if above and len(above[-1]) == 1 else ""

    @cached_property
    def body(self) -> list[list[str]]:
        return [row for row in self.cells[self.header_at + 1 :] if _has_numbers(row)]

    @cached_property
    def times(self) -> list[int]:
        """The columns that date the rows, by their headers or else as a run of years."""
        dated = [i for i, header in enumerate(self.headers) if parse_header(header).role in TIMES]
        across = enumerate(zip(*self.body[:20], strict=True))
        return dated or [i for i, own in across if not parse_header(self.headers[i]).role and _are_years(own)]

    @cached_property
    def is_table(self) -> bool:
        if period_columns(self.headers)[0]:
            return bool(self.body)
        dated = [r for r in self.body[:40] if any(possible_times(r[i]) or month_of(r[i]) for i in self.times)]
        return sum(any(marks_of(c) for i, c in enumerate(row) if i not in self.times) for row in dated) > 1

    def keys(self) -> list[tuple[str, ...]]:
        """What tells the rows apart: their periods and their labels."""
        periods = [self.headers[i] for i in period_columns(self.headers)[1]] or [""]
        rows = [[c for i, c in enumerate(row) if i in self.times or c[:1].isalpha()] for row in self.body]
        return [(period, *(c for c in row if not is_missing(c))) for row in rows for period in periods]

    def cut_from(self, raw: RawTable) -> RawTable:
        """The cells keep their lines and columns. A block that reaches the end of the grid has the rest too."""
        last = self.rows.stop == len(self.grid)
        rows, kept = slice(self.rows.start, None if last else self.rows.stop), set(self.columns)
        cells = [[c if i in kept else "" for i, c in enumerate(r[: max(kept) + 1])] for r in raw.rows[rows]]
        bulk = raw.bulk.iloc[:, : max(kept) + 1].copy() if last and raw.bulk is not None else None
        if bulk is not None:
            bulk[[name for i, name in enumerate(bulk.columns) if i not in kept]] = ""
        lines = line_numbers(raw)[rows].tolist()
        return replace(raw, rows=cells, lines=lines, bulk=bulk, cut_short=raw.cut_short and last)


def find_blocks(raw: RawTable, notes: Notes) -> list[Block]:
    """The tables in reading order, without the notes beside them. Empty if the sheet is simply one table."""
    width = max(map(len, raw.rows[:1000]), default=0)
    top = raw.rows[: _MOST_CELLS // (width or 1)]
    grid = [[*map(text_of, row[:width]), *[""] * (width - len(row))] for row in top]
    plain = all(map(all, grid)) and all(map(_has_numbers, grid[1:])) and len(set(*grid[:1])) == width
    if plain or len(grid) < 2 or width < 2:
        return []
    whole = Block(grid, range(len(grid)), range(width))
    if (blocks := [side for band in _one_under_another(whole) for side in _side_by_side(band)]) == [whole]:
        return []
    blocks = [block for side in blocks for block in _one_under_another(side)]
    kept = {(row, column) for b in blocks for row in b.rows for column in b.columns}
    lines = line_numbers(raw)
    left = [
        lines[r] for r, row in enumerate(grid) for c, cell in enumerate(row) if cell and (r, c) not in kept
    ]
    if left:
        notes.leave_out("cells-left-out", count_text(len(left), "stray cell"), f"{lines_text(left)}.")
    return blocks if blocks[1:] or left else []


def _has_numbers(row: Row) -> bool:
    return any(cell[:1].isdigit() for cell in row)


def _are_years(cells: Row) -> bool:
    years = [int(cell) for cell in cells if len(cell) == 4 and cell.isdecimal() and is_calendar_time(cell)]
    return len(years) > max(2, len(cells) / 2) and all(abs(b - a) <= 2 for a, b in pairwise(years))


def _one_under_another(block: Block) -> list[Block]:
    """A table starts after the last numbers above its header."""
    starts, after_numbers, filled = [0], 0, [sum(map(bool, row)) for row in block.cells]
    for i, row in enumerate(block.cells):
        if filled[i] < 2:
            continue
        if _has_numbers(row):
            is_header = i > 0 and filled[i - 1] < 2 and period_columns(row)[0] is not None
        else:
            is_header = bool(header_strength(row)[0] or period_columns(row)[0] or row in block.cells[:i][:5])
        if is_header and after_numbers > starts[-1]:
            halves = block.rows[starts[-1] : after_numbers], block.rows[after_numbers : i + 30]
            starts += [after_numbers] * all(replace(block, rows=rows).is_table for rows in halves)
        if not is_header and _has_numbers(row):
            after_numbers = i + 1
    bands = [replace(block, rows=block.rows[a:b]) for a, b in pairwise([*starts, len(filled)])]
    return bands if bands[1:] else [block]


def _side_by_side(block: Block) -> list[Block]:
    """Cut at blank columns, and where the first header comes again. What is no table is a note, or more columns."""
    full = [row for row in block.cells if len(row) - row.count("") > 1]
    first = next(filter(None, block.headers), "")
    again = block.headers.count(first) > 1 and parse_header(first).role in (*TIMES, "stock", *LABELS)
    pieces: list[list[int]] = [[]]
    for column, header, cells in zip(block.columns, block.headers, zip(*full, strict=True), strict=False):
        if not any(cells) or (again and header == first):
            pieces.append([])
        pieces[-1] += [column] * any(cells)
    sides = [replace(block, columns=columns) for columns in pieces if columns]
    if len(sides) < 2:
        return [block]
    tables = [side for side in sides if side.is_table] or sides[:1]
    columns = {table: list(table.columns) for table in tables}
    for side in sides:
        if side not in tables:
            owner = next((t for t in reversed(tables) if t.columns[0] < side.columns[0]), tables[0])
            columns[owner] += [column for column in side.columns if _is_data(column, side, owner)]
    return [replace(block, columns=sorted(own)) for own in columns.values()]


def _is_data(column: int, side: Block, table: Block) -> bool:
    """Past a blank column, one that is mostly filled, or has a few numbers under a header, still is of the table."""
    header, *cells = (table.grid[row][column] for row in table.rows[table.header_at :])
    filled = [cell for cell in cells if cell]
    count = sum(bool(marks_of(cell)) for cell in filled)
    numbers = bool(header) and not marks_of(header) and count > max(len(filled) / 2, 2)
    return 2 * len(filled) > max(len(table.body), 0 if header else 4) or (numbers and not side.times)
