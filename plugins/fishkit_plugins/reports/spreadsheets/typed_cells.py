"""A workbook's cells, each written by its type, so that no text can become a formula or a link."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fishkit_plugins.reports.content.cells import printable


def write_cell(sheet: Any, row: int, column: int, cell: object, style: Any = None) -> None:
    if isinstance(cell, str):
        text = printable(cell)
        # XlsxWriter takes text between <r> and </r> for ready-made XML.
        sheet.write_string(
            row, column, text + " " * (text.startswith("<r>") and text.endswith("</r>")), style
        )
    elif isinstance(cell, bool | np.bool_):
        sheet.write_boolean(row, column, bool(cell), style)
    elif isinstance(cell, int | float | np.integer | np.floating) and math.isfinite(cell):
        sheet.write_number(row, column, cell, style)
