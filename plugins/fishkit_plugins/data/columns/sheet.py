"""One file's rows, understood: typed columns, with bad cells set aside to be reported for the rows in use."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fishkit import InputError, Mistake, RawTable, Records
from fishkit_plugins.data.cells.grid import Column, Floats, Ints, Mask
from fishkit_plugins.data.cells.headers import ERRORS, INDICES, NUMBERS, QUANTITIES, parse_header
from fishkit_plugins.data.cells.numbers import UNSAVED, is_broken, unsaved_formulas
from fishkit_plugins.data.cells.vocabulary import MISSING_LABELS, SWEPT
from fishkit_plugins.data.notes import Complaint, quoted

_MOST_MISTAKES = 10
# A header's role, its position in the file and its line.
Usage = tuple[str | None, int | None, int | None]


@dataclass(frozen=True, eq=False)
class Field:
    """A column. `values` is None for text, which stays in `cells`. `faults` maps a complaint to its rows.

    `split` marks years written as 1990-91, `aside` a column known to have no role, and `added` one of `add`.
    `position` is its place in the table, and `beside` holds the values of the columns that describe it.
    """

    name: str
    header: str
    role: str | None
    cells: Column
    lines: Ints
    values: Any = None
    unit: str = ""
    faults: Mapping[Complaint, Mask] = field(default_factory=dict)
    split: bool = False
    aside: bool = False
    added: bool = False
    position: int = 0
    beside: Mapping[str, Floats] = field(default_factory=dict)

    def take(self, rows: Ints | Mask | slice) -> Field:
        values = None if self.values is None else self.values[rows]
        faults = {complaint: mask[rows] for complaint, mask in self.faults.items()}
        beside = {kind: own[rows] for kind, own in self.beside.items()}
        # Much quicker than `replace`, and this runs for each column of each stock.
        copy = object.__new__(Field)
        vars(copy).update(vars(self), cells=self.cells.take(rows), lines=self.lines[rows])
        vars(copy).update(values=values, faults=faults, beside=beside)
        return copy

    def mistake(self, file: str, row: int, complaint: Complaint) -> Mistake:
        cell = quoted(text) if (text := self.cells.text(row)) else "A blank"
        key, line = f"column {quoted(self.header or self.name)}", int(self.lines[row])
        return complaint.about(cell, file=file, line=line, key=key, columns=[self.header])

    def array(self) -> Any:
        if self.values is not None and (self.role or not self.faults):
            return self.values
        labels = self.cells.labels
        texts = [None if text.lower() in MISSING_LABELS or is_broken(text) else text for text in labels.texts]
        # Whatever pandas takes text to be, in its version.
        return pd.Series([*texts, ""]).array.take(labels.codes)


@dataclass(frozen=True, eq=False)
class Sheet:
    """`day` is the day of the month and `moment` the decimal year, where the file gives them.

    `doubts` are for a yearly series to raise. `trouble`, `files` and `headers` are as in `Rows`.
    """

    file: str
    raw: RawTable
    fields: Sequence[Field]
    lines: Ints
    day: Ints | None = None
    moment: Floats | None = None
    doubts: Sequence[Mistake] = ()
    trouble: Column | None = None
    files: Column | None = None
    headers: Mapping[str, Usage] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lines)

    def having(self, *roles: str | None) -> list[Field]:
        return [field for field in self.fields if field.role in roles]

    def values(self, role: str) -> Any:
        return next((field.values for field in self.fields if field.role == role), None)

    def unnamed_numbers(self) -> list[Field]:
        return [field for field in self.having(None) if field.values is not None]

    def file_of(self, row: int) -> str:
        return self.file if self.files is None else self.files.text(row)

    def take(self, rows: Ints | Mask | slice) -> Sheet:
        own = {name: v[rows] for name in ("lines", "day", "moment") if (v := getattr(self, name)) is not None}
        own |= {name: c.take(rows) for name in ("trouble", "files") if (c := getattr(self, name)) is not None}
        return Sheet(**vars(self) | own | {"fields": [field.take(rows) for field in self.fields]})

    def sound_rows(self) -> Mask:
        faults = [mask for field in self.fields if field.role for mask in field.faults.values()]
        sound = np.ones(len(self), bool) if self.trouble is None else self.trouble.blank
        return sound & ~np.logical_or.reduce(faults, initial=False)

    def refuse_bad_rows(self) -> None:
        if self.trouble is not None and len(rows := np.flatnonzero(~self.trouble.blank)):
            row = int(rows[0])
            raise InputError(Mistake(self.trouble.text(row), self.file_of(row), int(self.lines[row])))

    def refuse_bad_cells(self, fields: Sequence[Field]) -> None:
        self.refuse_bad_rows()
        mistakes, count = [], 0
        for column in fields:
            for complaint, mask in column.faults.items():
                rows = np.flatnonzero(mask)
                count += len(rows)
                for row in rows[:_MOST_MISTAKES]:
                    if column.cells.text(row).startswith(UNSAVED):
                        raise InputError(self._unsaved(fields, self.file_of(row)))
                    mistakes.append(column.mistake(self.file_of(row), row, complaint))
        if mistakes:
            shown = sorted(dict.fromkeys(mistakes), key=lambda mistake: mistake.line or 0)[:_MOST_MISTAKES]
            if count > _MOST_MISTAKES:
                shown.append(Mistake(f"In all, {count:,} cells are wrong in these ways.", self.file))
            raise InputError(*shown)

    def _unsaved(self, fields: Sequence[Field], file: str) -> Mistake:
        here = np.ones(len(self), bool) if self.files is None else self.files.matches(file.__eq__)
        return Mistake(unsaved_formulas([t for f in fields for t in f.cells.take(here).labels.texts]), file)

    def frame(self) -> pd.DataFrame:
        columns: dict[str, Any] = {}
        for column in self.fields:
            several = column.role in QUANTITIES and column.name in columns
            columns[column.name] = columns[column.name] + column.values if several else column.array()
        return pd.DataFrame(columns, index=pd.Index(self.lines, name="line"), copy=False)

    def records(self) -> Records:
        # A column of numbers with a typo in it is still a column of numbers, when nothing else holds the catch.
        wide = [] if self.having("catch", "state") else [f for f in self.unnamed_numbers() if not f.aside]
        self.refuse_bad_cells([field for field in self.fields if field.role or field in wide])
        units = {field.name: field.unit for field in self.fields if field.unit}
        roles = {field.name: role for field in self.fields if (role := _role_in_records(field))}
        return Records(self.frame(), self.file, units, roles)


def _role_in_records(field: Field) -> str | None:
    if field.role == "effort":
        return "swept_area" if SWEPT & set(parse_header(field.header).words) else None
    if field.role in (*INDICES, *ERRORS, "day"):
        return field.role
    return "aside" if field.aside or field.role in set(NUMBERS) - {"catch"} else None
