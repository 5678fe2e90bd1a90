"""Tables as CSV, at full precision."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from fishkit import Run
from fishkit_plugins.reports.content.cells import printable
from fishkit_plugins.reports.file_names import table_files

_FORMULA = re.compile(r"\s*[=+\-@]|\t")
_CELLS_AT_ONCE = 500_000


def csv_files(run: Run) -> dict[str, bytes | Iterable[bytes]]:
    """A large table is made piece by piece, as its file is written."""
    tables = {path: run.steps[step].result.tables[name] for (step, name), path in table_files(run).items()}
    return {path: _csv(t) if t.size > _CELLS_AT_ONCE else b"".join(_csv(t)) for path, t in tables.items()}


def _csv(table: pd.DataFrame) -> Iterator[bytes]:
    header = [_guarded(name) for name in table.columns]
    rows = max(_CELLS_AT_ONCE // max(len(header), 1), 1)
    pieces = [table.iloc[start : start + rows] for start in range(0, max(len(table), 1), rows)]
    if not ("".join(header).isascii() and all(map(_is_ascii, pieces))):
        # Without the mark, Excel reads UTF-8 as a legacy code page.
        yield codecs.BOM_UTF8
    for number, piece in enumerate(pieces):
        guarded = pd.DataFrame({name: _guarded_column(piece[name].reset_index(drop=True)) for name in piece})
        yield guarded.to_csv(index=False, header=False if number else header, lineterminator="\n").encode()


def _is_ascii(table: pd.DataFrame) -> bool:
    texts = (column.unique() for _, column in table.items() if column.dtype.kind not in "iubf")
    return all(printable(str(cell)).isascii() for cells in texts for cell in cells)


def _guarded_column(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "f":
        return column.replace([np.inf, -np.inf], np.nan)
    if column.dtype.kind in "iub":
        return column
    changed = {
        cell: safe for cell in column.unique() if isinstance(cell, str) and (safe := _guarded(cell)) != cell
    }
    return column.astype(object).map(lambda cell: changed.get(cell, cell)) if changed else column


def _guarded(text: str) -> str:
    """A spreadsheet would run text that starts like a formula, unless an apostrophe comes first."""
    text = printable(text)
    return f"'{text}" if _FORMULA.match(text) else text
