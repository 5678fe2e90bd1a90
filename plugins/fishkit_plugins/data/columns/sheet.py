"""One file's rows, understood: typed columns, with bad cells set aside to be reported for the rows in use."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from fishkit import InputError, Mistake, RawTable, Records
from fishkit_plugins.data.cells.grid import Column, Ints, Mask
from fishkit_plugins.data.cells.headers import QUANTITIES
from fishkit_plugins.data.cells.vocabulary import MISSING_LABELS
from fishkit_plugins.data.notes import quoted

_MOST_MISTAKES = 10


@dataclass(frozen=True, eq=False)
class Field:
    """A column. `values` is None for text, which stays in `cells`. `faults` maps a complaint to its rows.

    `split` marks years written as 1990-91.
    """

    name: str
    header: str
    role: str | None
    cells: Column
    lines: Ints
    values: Any = None
    unit: str = ""
    faults: Mapping[str, Mask] = field(default_factory=dict)
    split: bool = False

    def take(self, rows: Ints | Mask | slice) -> Field:
        values = None if self.values is None else self.values[rows]
        faults = {complaint: mask[rows] for complaint, mask in self.faults.items()}
        cells, lines = self.cells.take(rows), self.lines[rows]
        return Field(self.name, self.header, self.role, cells, lines, values, self.unit, faults, self.split)

    def mistake(self, file: str, row: int, message: str) -> Mistake:
        return Mistake(message, file, int(self.lines[row]), f"column {quoted(self.header or self.name)}")

    def array(self) -> Any:
        if self.values is not None and (self.role or not self.faults):
            return self.values
        labels = self.cells.labels
        texts = [None if text.lower() in MISSING_LABELS else text for text in labels.texts]
        return pd.array(texts, dtype="str").take(labels.codes)


@dataclass(frozen=True, eq=False)
class Sheet:
    """`day` is the day of the month where the file has dates. `doubts` are for a yearly series to raise."""

    file: str
    raw: RawTable
    fields: Sequence[Field]
    lines: Ints
    day: Ints | None = None
    doubts: Sequence[Mistake] = ()

    def __len__(self) -> int:
        return len(self.lines)

    def having(self, *roles: str | None) -> list[Field]:
        return [field for field in self.fields if field.role in roles]

    def values(self, role: str) -> Any:
        return next((field.values for field in self.fields if field.role == role), None)

    def unnamed_numbers(self) -> list[Field]:
        return [field for field in self.having(None) if field.values is not None]

    def take(self, rows: Ints | Mask | slice) -> Sheet:
        fields = [field.take(rows) for field in self.fields]
        return replace(
            self, fields=fields, lines=self.lines[rows], day=None if self.day is None else self.day[rows]
        )

    def refuse_bad_cells(self, fields: Sequence[Field]) -> None:
        mistakes, count = [], 0
        for column in fields:
            for complaint, mask in column.faults.items():
                rows = np.flatnonzero(mask)
                count += len(rows)
                for row in rows[:_MOST_MISTAKES]:
                    text = column.cells.text(row)
                    message = complaint.replace("{cell}", quoted(text) if text else "A blank")
                    mistakes.append(column.mistake(self.file, row, message))
        if mistakes:
            shown = sorted(dict.fromkeys(mistakes), key=lambda mistake: mistake.line or 0)[:_MOST_MISTAKES]
            if count > _MOST_MISTAKES:
                shown.append(Mistake(f"In all, {count:,} cells are wrong in these ways.", self.file))
            raise InputError(*shown)

    def frame(self) -> pd.DataFrame:
        columns: dict[str, Any] = {}
        for column in self.fields:
            several = column.role in QUANTITIES and column.name in columns
            columns[column.name] = columns[column.name] + column.values if several else column.array()
        return pd.DataFrame(columns, index=pd.Index(self.lines, name="line"), copy=False)

    def records(self) -> Records:
        # A column of numbers with a typo in it is still a column of numbers, when nothing else holds the catch.
        wide = [] if self.having("catch", "state") else self.unnamed_numbers()
        self.refuse_bad_cells([field for field in self.fields if field.role or field in wide])
        return Records(
            self.frame(), self.file, {field.name: field.unit for field in self.fields if field.unit}
        )
