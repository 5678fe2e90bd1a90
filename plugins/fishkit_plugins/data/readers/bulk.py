"""The rest of a long text file, through pandas' parser."""

from __future__ import annotations

import io
import warnings
from typing import Any

import pandas as pd

from fishkit_plugins.data.cells.headers import find, heads_labels
from fishkit_plugins.data.cells.numbers import OTHER, marks_of
from fishkit_plugins.data.cells.vocabulary import MISSING

_HEADER_ROWS = 10
_MISSING = sorted({form for text in MISSING for form in (text, text.upper())} | {"NaN"})


def read_bulk(
    content: bytes, start: int, lines: range, delimiter: str, above: list[list[str]], labels: list[str]
) -> pd.DataFrame | None:
    """The rows from byte `start`, which fill these `lines`. None if they are too irregular for this way of reading.

    Cells stay text, except in columns whose rows `above` show many plain decimals that can be read only one way.
    Columns of codes, and those named in `labels`, always stay text.
    """
    sample = above[len(above) // 2 :]
    width = max(map(len, sample))
    columns = [{row[i].strip() for row in sample if i < len(row)} for i in range(width)]
    varied = [i for i, cells in enumerate(columns) if 4 * len(cells) > len(sample)]
    headers = [row for row in above[:_HEADER_ROWS] if not any(marks_of(cell) for cell in row if "." in cell)]
    coded = {i for row in headers for i, cell in enumerate(row) if heads_labels(cell)}
    coded |= {i for row in headers for name in labels for i in find(name, row)}
    marks = {i: _plain_decimal(columns[i]) for i in varied if i not in coded}
    decimal = next(filter(None, marks.values()), ".")
    as_text: dict[int, Any] = {i: object if i in varied else "category" for i in range(width)}
    floats = [i for i, mark in marks.items() if mark == decimal and decimal != delimiter]
    # From 3.1 pandas makes numbers of categories that all look like them, so 007 would be 7. This row stops it.
    rest = b"".join([f"{delimiter.join('?' * width)}\n".encode(), memoryview(content)[start:]])
    for numeric in [floats, []] if floats else [[]]:
        try:
            with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
                frame = pd.read_csv(
                    io.BytesIO(rest),
                    sep=delimiter,
                    names=range(width),
                    index_col=False,
                    dtype=as_text | dict.fromkeys(numeric, float),
                    decimal=decimal,
                    keep_default_na=False,
                    na_values=dict.fromkeys(numeric, _MISSING),  # type: ignore[arg-type]
                    skip_blank_lines=False,
                    skipinitialspace=True,
                )
        except (ValueError, pd.errors.ParserWarning):
            continue
        # A cell that spans lines would put every later line number out.
        return frame.iloc[1:].set_axis(lines) if len(frame) == len(lines) + 1 else None
    return None


def _plain_decimal(cells: set[str]) -> str | None:
    numbers = [cell for cell in cells if cell.lower() not in MISSING]
    for mark in ".,":
        plain = all(n.lstrip("-").replace(mark, "", 1).replace("e-", "", 1).isdecimal() for n in numbers)
        if plain and any(mark in cell and OTHER[mark] not in marks_of(cell) for cell in numbers):
            return mark
    return None
