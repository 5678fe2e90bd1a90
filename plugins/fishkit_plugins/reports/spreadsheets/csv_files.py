"""Tables as CSV, at full precision."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from fishkit import Run
from fishkit_plugins.reports.content.cells import printable
from fishkit_plugins.reports.file_names import table_files

_FORMULA = re.compile(r"\s*[=+\-@]|\t")


def csv_files(run: Run) -> dict[str, bytes]:
    return {
        path: _csv(run.steps[step].result.tables[name]) for (step, name), path in table_files(run).items()
    }


def _csv(table: pd.DataFrame) -> bytes:
    guarded = pd.DataFrame(
        {name: _guarded_column(table[name].reset_index(drop=True)) for name in table.columns}
    )
    text = guarded.to_csv(index=False, header=[_guarded(name) for name in table.columns], lineterminator="\n")
    # Without the mark, Excel reads UTF-8 as a legacy code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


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
