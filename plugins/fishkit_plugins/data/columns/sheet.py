"""One file's rows, understood: typed columns, with bad cells set aside to be reported for the rows in use."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishkit import InputError, Mistake, Question, RawTable, Records, years_text
from fishkit_plugins.data.cells.grid import Column, Floats, Ints, Mask
from fishkit_plugins.data.cells.headers import ERRORS, INDICES, NUMBERS, QUANTITIES, TIMES, parse_header
from fishkit_plugins.data.cells.numbers import UNSAVED, is_broken, is_missing, unsaved_formulas
from fishkit_plugins.data.cells.vocabulary import MISSING_LABELS, SWEPT
from fishkit_plugins.data.notes import Complaint, in_column, mistake, quoted, refusal

_MOST_MISTAKES = 10
# Rows with no date are few enough to be left out if they are under this share of at least this many rows.
_FEW_UNDATED, _MANY_ROWS = 0.1, 30


class Usage(NamedTuple):
    """A header's role, and its position and line in the file."""

    role: str | None
    position: int | None
    line: int | None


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
        header = self.header if self.cells.headers is None else self.cells.headers[row]
        return complaint.about(cell, file=file, line=int(self.lines[row]), **in_column(header or self.name))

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
    trouble: NDArray[Any] | None = None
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
        own: dict[str, Any] = {name: v[rows] for name, v in vars(self).items() if isinstance(v, np.ndarray)}
        own |= {"files": self.files and self.files.take(rows), "fields": [f.take(rows) for f in self.fields]}
        return Sheet(**vars(self) | own)

    def faulty(self, *roles: str) -> Mask:
        """The rows with a bad cell in a column of these roles."""
        masks = [mask for field in self.having(*roles) for mask in field.faults.values()]
        return np.logical_or.reduce([np.zeros(len(self), bool), *masks])

    def troubled(self) -> Mask:
        return np.zeros(len(self), bool) if self.trouble is None else self.trouble.astype(bool)

    def has_empty_trips(self) -> bool:
        """Rows with effort and no species. Choosing the rows of one species drops them, and hides a decline."""
        species, effort = self.having("species"), self.values("effort")
        return effort is not None and any((f.cells.matches(is_missing) & (effort > 0)).any() for f in species)

    def within(self, first: int, last: int, kept: Mask | bool = True) -> Mask:
        """The rows of these years, among those `kept`. One whose year cannot be read stays, to be reported."""
        if (years := self.values("year")) is None:
            raise refusal("which-year", "There is no column of years.", "Name it in `columns`.", key="years")
        if not (within := kept & (((years >= first) & (years <= last)) | self.faulty("year"))).any():
            remedy = f"The data cover {years_text(np.unique(years[kept]).tolist())}."
            raise refusal("no-rows", f"No row is from {first} to {last}.", remedy, key="years")
        return within

    def refuse_bad_cells(self, fields: Sequence[Field]) -> None:
        if self.trouble is not None and len(rows := np.flatnonzero(self.trouble)[:_MOST_MISTAKES]):
            places = [(self.trouble[row], self.file_of(row), int(self.lines[row])) for row in rows]
            raise InputError(*(complaint.about(file=file, line=line) for complaint, file, line in places))
        mistakes, count = [], 0
        for column in fields:
            for complaint, mask in column.faults.items():
                rows = np.flatnonzero(mask)
                count += len(rows)
                for row in rows[:_MOST_MISTAKES]:
                    if column.cells.text(row).startswith(UNSAVED):
                        raise InputError(column.mistake(self.file_of(row), row, self._unsaved(fields, row)))
                    mistakes.append(column.mistake(self.file_of(row), row, complaint))
        if not mistakes:
            return
        shown = sorted(dict.fromkeys(mistakes), key=lambda mistake: mistake.line or 0)[:_MOST_MISTAKES]
        if count > _MOST_MISTAKES:
            shown.append(mistake("bad-cells", f"In all, {count:,} cells are wrong like this.", "", self.file))
        if len(self) >= _MANY_ROWS and 0 < (undated := self.faulty(*TIMES).sum()) < _FEW_UNDATED * len(self):
            question = Question("Should they be left out?", {"yes, leave them out": {"skip_undated": True}})
            cause = f"The date is missing or cannot be read on {undated:,} of {len(self):,} rows."
            remedy = "Correct them, or leave them out with skip_undated = true."
            shown.append(mistake("undated", cause, remedy, self.file, question=question))
        raise InputError(*shown)

    def _unsaved(self, fields: Sequence[Field], row: int) -> Complaint:
        here = slice(None) if self.files is None else self.files.matches(self.file_of(row).__eq__)
        return unsaved_formulas(text for field in fields for text in field.cells.take(here).labels.texts)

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
