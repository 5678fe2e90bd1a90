"""A sheet's cells with its empty stretches closed up, its stray cells left out and its merged cells filled."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from fishkit import Caveat, Question, RawTable, count_text, list_text
from fishkit_plugins.data import limits
from fishkit_plugins.data.cells.grid import is_number
from fishkit_plugins.data.cells.headers import QUANTITIES, parse_header
from fishkit_plugins.data.notes import lines_text, quoted, refusal
from fishkit_plugins.data.tables.header_row import header_row, top_rows
from fishkit_plugins.data.tables.periods_across import period_columns

# Rows and columns count from 0.
Place = tuple[int, int]
Merge = tuple[Place, Place]
_FAR_ROWS, _FAR_COLUMNS, _MOST_STRAYS = 1000, 50, 3
_EMPTY_CELLS_ALLOWED = 5_000_000


def address(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(65 + letter) + letters, column - 1
    return f"{letters}{row + 1}"


@dataclass(frozen=True)
class Packing:
    """Where each filled row and column goes. One blank stays for each gap, since a gap ends a table."""

    rows: dict[int, int]
    columns: dict[int, int]
    strays: set[Place]

    @classmethod
    def of(cls, filled: Collection[Place]) -> Packing:
        strays = _far_off(filled, 0, _FAR_ROWS) | _far_off(filled, 1, _FAR_COLUMNS)
        kept = [place for place in filled if place not in strays]
        rows, columns = (_closed_up({place[axis] for place in kept}) for axis in (0, 1))
        height, width = (max(places.values(), default=0) + 1 for places in (rows, columns))
        limits.check_shape(height, width)
        if height * width > 20 * len(kept) + _EMPTY_CELLS_ALLOWED:
            cause = "This sheet's cells are scattered too widely to be a table."
            raise refusal("no-data", cause, "Delete the stray cells.")
        return cls(rows, columns, strays)


def _far_off(filled: Collection[Place], axis: int, distance: int) -> set[Place]:
    """Cells in twos and threes, a long way past the others."""
    blocks: list[list[Place]] = []
    for place in sorted(filled, key=lambda place: place[axis]):
        if not blocks or place[axis] - blocks[-1][-1][axis] > distance:
            blocks.append([])
        blocks[-1].append(place)
    # A year and its catch in one row are data, however far down.
    small = [block for block in blocks[1:] if len(block) <= _MOST_STRAYS]
    return {place for block in small if len({p[axis] for p in block}) == len(block) for place in block}


def _closed_up(used: set[int]) -> dict[int, int]:
    places: dict[int, int] = {}
    before, place = -1, -1
    for number in sorted(used):
        place += min(number - before, 2)
        places[number], before = place, number
    return places


@dataclass
class Grid:
    """`rows` start at the sheet's first row and column, packed if there is a `packing`. `hidden` are lines."""

    rows: list[list[Any]]
    merges: Sequence[Merge] = ()
    packing: Packing | None = None
    hidden: Collection[int] = ()
    warnings: list[Caveat] = field(default_factory=list)

    @classmethod
    def of_cells(cls, cells: dict[Place, Any], merges: Sequence[Merge], hidden: Collection[int] = ()) -> Grid:
        packing = Packing.of(cells)
        height, width = (max(places.values(), default=-1) + 1 for places in (packing.rows, packing.columns))
        rows = [[""] * width for _ in range(height)]
        for (row, column), value in cells.items():
            if (row, column) not in packing.strays:
                rows[packing.rows[row]][packing.columns[column]] = value
        return cls(rows, merges, packing, hidden)

    def table(self, name: str) -> RawTable:
        lines: Sequence[int] = range(1, len(self.rows) + 1)
        if self.packing:
            original = {place: row + 1 for row, place in self.packing.rows.items()}
            lines = [original.get(i) or original.get(i + 1, 2) - 1 for i in range(len(self.rows))]
            self._report_strays(self.packing.strays)
        filled = (n for n, row in zip(lines, self.rows, strict=True) if n in self.hidden and any(row))
        if self.hidden and (hidden := list(filled)):
            cause = f"The sheet hides {lines_text(hidden)}. Hidden rows were read like the others."
            question = Question("Should they be left out?", {"yes, leave them out": {"skip": hidden}})
            self.warnings.append(Caveat("hidden-rows", cause, "To leave them out, set `skip`.", (), question))
        # Blank rows at the top would use up the search for the header.
        first = next((i for i, row in enumerate(self.rows) if any(c != "" for c in row)), len(self.rows))
        left = next((i for i, cells in enumerate(_columns(self.rows)) if any(c != "" for c in cells)), 0)
        if self.merges and first < len(self.rows):
            self._fill_merged(first, lines)
        rows = [row[left:] for row in self.rows[first:]] if left else self.rows[first:]
        return RawTable(rows, f"the sheet {quoted(name)}", lines[first:], warnings=self.warnings, sheet=name)

    def _report_strays(self, strays: set[Place]) -> None:
        if strays:
            cells = list_text([address(*place) for place in sorted(strays)])
            if sum(any(cell != "" for cell in row) for row in self.rows[:10]) < 2:
                cause = f"This sheet has no table, only stray cells such as {cells}."
                raise refusal("no-data", cause, "Choose another with `sheet`.")
            message = f"Left out {count_text(len(strays), 'stray cell')}, far from the table: {cells}."
            self.warnings.append(Caveat("cells-left-out", message))

    def _fill_merged(self, first: int, lines: Sequence[int]) -> None:
        """A label merged down its rows is of each. An amount is of them all together, so it is kept once."""
        top = top_rows(RawTable(self.rows[first:]))
        if not any(map(any, top)):
            return
        at = header_row(top, ())
        layers = zip(*top[max(at - 1, 0) : at + 2], strict=False)
        headers = [" ".join(filter(None, cells)) for cells in layers]
        roles = [parse_header(header).role for header in top[at]]
        # A trip's effort, merged over its species, is each row's.
        once = set(QUANTITIES) - ({"effort"} if "species" in roles else set())
        amounts = {i for i, role in enumerate(roles) if role in once} | set(period_columns(top[at])[1])
        amounts |= {i for i, role in enumerate(roles) if not role and parse_header(headers[i]).role in once}
        place_of = {line - 1: i for i, line in enumerate(lines)}
        shared = []
        for (row, column), (last, _) in self.merges:
            start, across = place_of.get(row), self.packing.columns.get(column) if self.packing else column
            if start is None or across is None or start <= first + at or across >= len(roles) or last == row:
                continue
            value = self.rows[start][across]
            if across in amounts and is_number(value):
                shared.append(f"{address(row, column)}:{address(last, column)}")
                continue
            for i in range(start + 1, len(self.rows)):
                if lines[i] > last + 1:
                    break
                if any(cell != "" for cell in self.rows[i]):
                    self.rows[i][across] = value
        if shared:
            message = f"The numbers in the merged cells {list_text(shared)} count in their first rows only."
            self.warnings.append(Caveat("merged-numbers", message, "Give each row its own."))


def _columns(rows: Sequence[Sequence[Any]]) -> Iterable[Iterable[Any]]:
    for i in range(len(rows[0]) if rows else 0):
        yield (row[i] for row in rows)
