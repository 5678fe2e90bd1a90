"""Results as strict JSON. `kernel.output.loading` reads them back."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd

from fishkit.contracts.chart import Chart
from fishkit.contracts.result import Result, scalar

FORMAT = 1


def dumps(header: Mapping[str, Any], steps: Mapping[str, tuple[str, Result]]) -> str:
    """`steps` has each step's status and result."""
    dumped = {step_id: _dump_step(*step) for step_id, step in steps.items()}
    return json.dumps({"format": FORMAT, **header, "steps": dumped}, allow_nan=False, default=scalar)


def _dump_step(status: str, result: Result) -> dict[str, Any]:
    return {
        "status": status,
        "values": result.values,
        "tables": {name: _rows(table) for name, table in result.tables.items()},
        "warnings": [asdict(warning) for warning in result.warnings],
        "summary": result.summary,
        # An empty table has no row to name its columns.
        "columns": {name: list(table.columns) for name, table in result.tables.items()},
        "charts": [_dump_chart(chart) for chart in result.charts],
        "brief": asdict(result.brief) if result.brief else None,
        "files": result.files,
    }


def _dump_chart(chart: Chart) -> dict[str, Any]:
    return asdict(chart) | {"guides": [asdict(guide) for guide in chart.guides if math.isfinite(guide.at)]}


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    names = list(table.columns)
    return [
        dict(zip(names, row, strict=True)) for row in zip(*(_cells(table[n]) for n in names), strict=True)
    ]


def _cells(column: pd.Series) -> list[Any]:
    cells = column.tolist()
    if column.dtype.kind in "iubf" and not column.hasnans and not column.isin([math.inf, -math.inf]).any():
        return cells
    return [scalar(cell) for cell in cells]
