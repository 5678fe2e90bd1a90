"""A table's cells before they are understood. Each distinct text is kept once, so it is parsed once."""

from __future__ import annotations

import datetime
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[Any]
Mask = NDArray[np.bool_]

_PADDING = " \t\r\n\x1a\xa0\u2007\u2009\u202f\u200b\u200e\u200f\u3000\ufeff"
_NUMBERS = (int, float, Decimal, np.integer, np.floating)


def is_number(cell: object) -> bool:
    return isinstance(cell, _NUMBERS) and not isinstance(cell, bool)


def text_of(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.strip(_PADDING)
    if cell is None or pd.isna(cell) is True:
        return ""
    if is_number(cell):
        return f"{float(cell):.16g}"
    return cell.isoformat()[:10] if isinstance(cell, datetime.date) else str(cell)


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds `numbers[i]` where the file stored a number, and otherwise `texts[codes[i]]`.

    `lines` and `headers` say where the cells are in the file, once a table has been reshaped.
    """

    codes: Ints
    texts: Sequence[str]
    numbers: Floats | None = None
    lines: Ints | None = None
    headers: NDArray[Any] | None = None

    @classmethod
    def of(cls, cells: Iterable[Any]) -> Column:
        cells = list(cells)
        kinds = set(map(type, cells))
        if kinds == {float}:
            return cls(np.zeros(len(cells), np.int32), [""], np.array(cells))
        if kinds == {str}:
            places = {text: place for place, text in enumerate(dict.fromkeys(cells))}
            found = np.fromiter(map(places.__getitem__, cells), np.int32, len(cells))
            return cls(found, [text.strip(_PADDING) for text in places])
        stored = [not isinstance(cell, str) and is_number(cell) for cell in cells]
        seen: dict[str, int] = {}
        pairs = list(zip(cells, stored, strict=True))
        codes = [seen.setdefault("" if number else text_of(cell), len(seen)) for cell, number in pairs]
        numbers = np.array([float(c) if number else np.nan for c, number in pairs]) if any(stored) else None
        return cls(np.array(codes, dtype=np.int32), list(seen), numbers)

    @classmethod
    def of_series(cls, series: pd.Series) -> Column:
        if series.dtype.kind in "iuf":
            return cls(np.zeros(len(series), np.int32), [""], series.to_numpy(float, na_value=np.nan))
        if isinstance(series.dtype, pd.CategoricalDtype):
            codes, distinct = series.array.codes, series.dtype.categories
        else:
            codes, distinct = pd.factorize(series)
        cells, codes = distinct.tolist(), codes.astype(np.int32) + 1
        if pd.api.types.infer_dtype(distinct) == "string":
            return cls(codes, ["", *[cell.strip(_PADDING) for cell in cells]])
        return cls.of([None, *cells]).take(codes)

    @classmethod
    def stack(cls, parts: Sequence[Column]) -> Column:
        """One column under another."""
        starts = np.cumsum([0, *(len(part.texts) for part in parts)]).tolist()
        codes = np.concatenate([part.codes + start for part, start in zip(parts, starts, strict=False)])
        texts = [text for part in parts for text in part.texts]
        if all(part.numbers is None for part in parts):
            return cls(codes, texts)
        numbers = [np.full(len(p.codes), np.nan) if p.numbers is None else p.numbers for p in parts]
        return cls(codes, texts, np.concatenate(numbers))

    def take(self, rows: Ints | Mask | slice) -> Column:
        rest = (None if own is None else own[rows] for own in (self.numbers, self.lines, self.headers))
        return Column(self.codes[rows], self.texts, *rest)

    def text(self, row: int) -> str:
        stored = self.numbers is not None and text_of(self.numbers[row])
        return stored or self.texts[self.codes[row]]

    def sample(self) -> list[str]:
        """Some of the cells that are not blank, from all the way down."""
        rows = np.flatnonzero(~self.blank)
        return [self.text(row) for row in rows[:: len(rows) // 50 + 1]]

    def matches(self, test: Callable[[str], object]) -> Mask:
        """The rows whose text passes a test. A stored number has no text."""
        passed = np.fromiter(map(bool, map(test, self.texts)), bool, len(self.texts))
        return passed.take(self.codes) if passed.any() else np.zeros(len(self.codes), bool)

    @cached_property
    def blank(self) -> Mask:
        empty = self.matches("".__eq__)
        return empty if self.numbers is None else empty & np.isnan(self.numbers)

    @cached_property
    def counts(self) -> Ints:
        """How many rows hold each of `texts`."""
        return np.bincount(self.codes, minlength=len(self.texts))

    @cached_property
    def labels(self) -> Column:
        """The same cells as text alone, with no text repeated or unused."""
        column = self
        if len(self.texts) > len(self.codes):
            # One stock's rows must not cost as much as the whole file's texts.
            used, codes = np.unique(self.codes, return_inverse=True)
            column = Column(codes, [self.texts[code] for code in used])
        if self.numbers is not None:
            found, distinct = pd.factorize(self.numbers)
            codes = np.where(found < 0, column.codes, found + len(column.texts))
            column = Column(codes, [*column.texts, *map(text_of, distinct)])
        seen: dict[str, int] = {}
        renumbered = [
            seen.setdefault(unicodedata.normalize("NFC", " ".join(text.split())), len(seen)) if count else 0
            for text, count in zip(column.texts, column.counts.tolist(), strict=True)
        ]
        return Column(np.array(renumbered, dtype=np.int32).take(column.codes), list(seen))


@dataclass(frozen=True, eq=False)
class Table:
    """Columns under their headers, which may be blank or repeated, and the line of each row.

    Until a table is reshaped, `places` has each column's position in the file, and `line` is the header's.
    `holds` is the role that its title names.
    """

    headers: Sequence[str]
    columns: Sequence[Column]
    lines: Ints
    places: Sequence[int] = ()
    line: int | None = None
    holds: str | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Ints | Mask) -> Table:
        if rows.dtype == bool and rows.all():
            return self
        return replace(self, columns=[column.take(rows) for column in self.columns], lines=self.lines[rows])

    def keep(self, positions: Sequence[int]) -> Table:
        headers, columns = [self.headers[i] for i in positions], [self.columns[i] for i in positions]
        places = [self.places[i] for i in positions if self.places]
        return replace(self, headers=headers, columns=columns, places=places)

    def row(self, row: int) -> list[str]:
        return [column.text(row) for column in self.columns]

    def lines_of(self, position: int) -> Ints:
        own = self.columns[position].lines
        return self.lines if own is None else own


def group_codes(columns: Sequence[Column], rows: int) -> Ints:
    """A number for each distinct combination of labels, in order of first appearance."""
    codes: Ints = np.zeros(rows, np.int64)
    for column in columns:
        codes = pd.factorize(codes * len(column.labels.texts) + column.labels.codes)[0]
    return codes
