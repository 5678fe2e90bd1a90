"""Results as strict JSON. `kernel.output.loading` reads them back."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from fishkit.contracts.chart import Chart
from fishkit.contracts.errors import Document, Mistake
from fishkit.contracts.result import Result, scalar

FORMAT = 1
_CELLS_A_CHUNK = 200_000


def chunks(header: Document, steps: Mapping[str, Document]) -> Iterator[str]:
    """The JSON in pieces, so that no table is ever held whole as text. `steps` come from `dump_step`."""
    return _pieces({"format": FORMAT, **header, "steps": _Nested(steps)})


class _Nested(Document):
    """An object with a table somewhere in it."""


def _pieces(node: Document) -> Iterator[str]:
    yield "{"
    for position, (key, value) in enumerate(node.items()):
        yield f"{', ' if position else ''}{_text(key)}: "
        if isinstance(value, _Nested):
            yield from _pieces(value)
        elif isinstance(value, pd.DataFrame):
            yield from _table_pieces(value)
        else:
            yield _text(value)
    yield "}"


def _table_pieces(table: pd.DataFrame) -> Iterator[str]:
    yield "["
    rows = _CELLS_A_CHUNK // max(table.shape[1], 1) + 1
    for start in range(0, len(table) if table.size else 0, rows):
        part = table if len(table) <= rows else table.iloc[start : start + rows]
        yield (", " if start else "") + _text(_rows(part))[1:-1]
    yield "]"


def _text(value: Any) -> str:
    return json.dumps(value, allow_nan=False, default=scalar)


def dump_step(status: str, result: Result, errors: Sequence[Mistake]) -> Document:
    step = {
        "status": status,
        "errors": [error.to_data() for error in errors],
        "values": result.values,
        "tables": _Nested(result.tables),
        "warnings": [warning.to_data() for warning in result.warnings],
        "summary": result.summary,
        # An empty table has no row to name its columns.
        "columns": {name: list(table.columns) for name, table in result.tables.items()},
        "charts": [_dump_chart(chart) for chart in result.charts],
        "brief": asdict(result.brief) if result.brief else None,
        "files": result.files,
    }
    return _Nested(step)


def _dump_chart(chart: Chart) -> Document:
    return asdict(chart) | {"guides": [asdict(guide) for guide in chart.guides if math.isfinite(guide.at)]}


def _rows(table: pd.DataFrame) -> list[Document]:
    names = list(table.columns)
    return [
        dict(zip(names, row, strict=True)) for row in zip(*(_cells(table[n]) for n in names), strict=True)
    ]


def _cells(column: pd.Series) -> list[Any]:
    cells = column.tolist()
    if column.dtype.kind in "iubf" and not column.hasnans and not column.isin([math.inf, -math.inf]).any():
        return cells
    return [scalar(cell) for cell in cells]
