"""One step's outcome for one group, as plain data: small to keep, quick to send, and safe to store."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishkit.contracts.errors import Mistake
from fishkit.contracts.result import Brief, Caveat, Result, Scalar, scalar
from fishkit.contracts.run import Outcome, Status
from fishkit.kernel.output.loading import explained

Columns = Mapping[str, NDArray[Any]]


@dataclass(frozen=True, eq=False, slots=True)
class GroupOutcome:
    """Each column is an array of numbers, or of scalars as objects. Charts and products are left behind.

    Only where a later stage of the run needs them is the `whole` outcome sent too. That is never stored.
    """

    status: Status
    bad_input: bool
    values: Mapping[str, Scalar]
    tables: Mapping[str, Columns]
    warnings: Sequence[Caveat]
    brief: Brief | None
    errors: Sequence[Mistake] = ()
    files: Mapping[str, str] = field(default_factory=dict)
    whole: Outcome | None = None

    @classmethod
    def of(cls, outcome: Outcome, keep_whole: bool = False) -> GroupOutcome:
        result = outcome.result
        clouds = _clouds(result)
        tables = {name: _columns(table) for name, table in result.tables.items() if name not in clouds}
        return cls(
            outcome.status,
            outcome.bad_input,
            result.values,
            tables,
            result.warnings,
            result.brief,
            outcome.errors,
            result.files,
            outcome if keep_whole else None,
        )

    @property
    def reason(self) -> str | None:
        return None if self.status == "ok" else " ".join(warning.message for warning in self.warnings)

    def cells(self, key_columns: int = 0) -> int:
        """In all its tables, each with so many columns added."""
        return sum(len(next(iter(t.values()), ())) * (len(t) + key_columns) for t in self.tables.values())

    def to_data(self) -> dict[str, Any]:
        """For JSON that allows NaN. Only a row that is "ok" is worth storing."""
        return {
            "values": self.values,
            "tables": {
                name: {column: [array.dtype.str, array.tolist()] for column, array in table.items()}
                for name, table in self.tables.items()
            },
            "warnings": [warning.to_data() for warning in self.warnings],
            "brief": asdict(self.brief) if self.brief else None,
        }

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> GroupOutcome:
        tables = {
            name: {column: np.array(cells, dtype) for column, (dtype, cells) in table.items()}
            for name, table in data["tables"].items()
        }
        warnings = [explained(Caveat, warning) for warning in data["warnings"]]
        return cls("ok", False, data["values"], tables, warnings, data["brief"] and Brief(**data["brief"]))


def _clouds(result: Result) -> set[str]:
    """Tables shown only as a chart's cloud. They go with the chart, or would outweigh all the rest."""
    layers = [layer for chart in result.charts for layer in chart.layers]
    shown = {layer.table for layer in layers if layer.mark != "cloud"}
    return {layer.table for layer in layers} - shown - set(result.brief.tables if result.brief else ())


def _columns(table: pd.DataFrame) -> Columns:
    return {str(name): plain_column(column) for name, column in table.items()}


def plain_column(column: pd.Series) -> NDArray[Any]:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iubf":
        return column.to_numpy(copy=True)
    return np.array([scalar(cell) for cell in column.tolist()], dtype=object)
