"""How much of a table a page shows, in how many pieces, and whether it sorts."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from fishkit_plugins.reports.content.cells import Excerpt, excerpt
from fishkit_plugins.reports.content.words import NAMING, Words

_LEADING_ROWS = 40
_FOLDED_ROWS = 200
_SORTED_ROWS = range(8, 1001)
_HALF_WIDTH = 72


@dataclass(frozen=True)
class Table:
    """`file` is where the whole of it is written."""

    pieces: list[Excerpt]
    file: str | None
    sortable: bool

    @classmethod
    def of(
        cls, name: str, frame: pd.DataFrame, words: Words, file: str | None, leading: bool, may_sort: bool
    ) -> Table:
        if leading and may_sort and _is_list(name, frame):
            # Pieces would be sorted apart, so it stays whole.
            return cls([excerpt(name, frame, len(frame), words)], file, True)
        table = excerpt(name, frame, _LEADING_ROWS if leading else _FOLDED_ROWS, words)
        return cls(table.printed_pieces(), file, False)

    @property
    def is_narrow(self) -> bool:
        """Whether it fits under the answer, beside the panels."""
        return sum(column.printed_width for column in self.pieces[0].columns) <= _HALF_WIDTH


def is_cut(name: str, frame: pd.DataFrame, may_sort: bool) -> bool:
    """Whether it loses rows as a leading table."""
    return len(frame) > _LEADING_ROWS + 2 and not (may_sort and _is_list(name, frame))


def _is_list(name: str, frame: pd.DataFrame) -> bool:
    """Of named things, such as stocks, rather than of years or quantities."""
    if name == "groups":
        return 1 < len(frame) < _SORTED_ROWS.stop
    named = frame.size > 0 and isinstance(frame.iloc[0, 0], str) and frame.columns[0] not in NAMING
    return named and len(frame) in _SORTED_ROWS
