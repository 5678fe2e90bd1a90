"""Numbers as they are written around the world. A column is read one way throughout, or not at all."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from fishkit import Question, list_text
from fishkit_plugins.data.cells.grid import Column, Floats, Mask
from fishkit_plugins.data.cells.vocabulary import CELL_ERRORS, MISSING
from fishkit_plugins.data.notes import Complaint, Notes, quoted
from fishkit_plugins.data.options import DataOptions

# What a workbook's reader puts before the address of a formula that was saved without its value.
UNSAVED = "formula with no value in "
OTHER = {".": ",", ",": "."}
_SPACES = " \xa0\u2009\u202f"
_APOSTROPHES = "'’"
# A text's shape has 9 for each digit but a leading zero, which no group of thousands starts with.
_ZERO = "\x01"
_DIGITS = bytes.maketrans(b"012345678", b"9" * 9)


def _shapes(texts: list[str]) -> list[str]:
    text = "\0" + "\0".join(texts)
    text = text.replace("\x000", "\0" + _ZERO).replace("\0-0", "\0-" + _ZERO)
    shapes = text.encode(errors="replace").translate(_DIGITS).decode().split("\0")[1:]
    return shapes if len(shapes) == len(texts) else _shapes([text.replace("\0", "?") for text in texts])


_MISSING_SHAPES = frozenset(_shapes(list(MISSING)))


@lru_cache(maxsize=4096)
def _fits(shape: str, decimal: str, thousands: str | None = None) -> bool:
    kinds = {None: OTHER[decimal] + _SPACES + _APOSTROPHES, " ": _SPACES, "'": _APOSTROPHES}
    marks = kinds.get(thousands, thousands)
    # Groups of three, or the Indian groups of two before the last three.
    grouped = rf"|9{{1,3}}(?:[{marks}]999)+|99?(?:[{marks}]99)+[{marks}]999" if marks else ""
    number = rf"(?:(?:[9{_ZERO}]9*{grouped})(?:[{decimal}]9*)?|[{decimal}]9+)(?:[eE][-+]?9{{1,3}})?"
    # Spreadsheets guard a number as ="1" or '1, and tables star a provisional one.
    return re.fullmatch(rf"""(?:="|')?[-+−]?{number}"?\**""", shape) is not None


@lru_cache(maxsize=4096)
def marks_of(text: str) -> str:
    """The decimal marks under which a text is a number: none, either or both."""
    return "".join(mark for mark in ".," if _fits(_shapes([text])[0], mark))


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def is_broken(text: str) -> bool:
    """Whether a spreadsheet failed to give the cell its value."""
    return text.startswith(UNSAVED) or CELL_ERRORS.fullmatch(text) is not None


def unsaved_formulas(texts: Iterable[str]) -> Complaint:
    """What to tell the user about any of these cells that a workbook has no value for."""
    cells = dict.fromkeys(text.removeprefix(UNSAVED) for text in texts if text.startswith(UNSAVED))
    cause = f"The workbook has formulas with no saved value in {list_text(cells, 12)}."
    return Complaint("unsaved-formula", cause, "Open it in Excel or LibreOffice and save it again.")


def is_numeric(column: Column) -> bool:
    """Whether most of a column's cells are numbers, so that the rest are typos."""
    cells = [text for text in column.sample() if not is_missing(text)]
    if len(cells) < 5:
        # An index of a few years, or of a few stocks, can lie between the rows sampled.
        cells = column.take(~column.matches(lambda text: text and is_missing(text))).sample()
    whole = [text for text in cells if not is_broken(text)]
    return 2 * sum(bool(marks_of(text)) for text in whole) > len(whole) or (bool(cells) and not whole)


def numbers_of(column: Column) -> Floats:
    """A first reading, to judge a column by. Anything else is NaN."""
    written = Written(column)
    return written.values(written.decimal or ".", None)[0]


@dataclass(frozen=True, eq=False)
class Written:
    """A column, and the shapes of the numbers in it."""

    column: Column

    @cached_property
    def _shapes(self) -> tuple[np.ndarray, list[str]]:
        codes, shapes = pd.factorize(np.array(_shapes(list(self.column.texts)), dtype=object))
        return codes, shapes.tolist()

    @cached_property
    def _counts(self) -> dict[str, int]:
        codes, shapes = self._shapes
        counts = np.bincount(codes, self.column.counts, len(shapes))
        return {shape: int(count) for shape, count in zip(shapes, counts, strict=True) if count}

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark that the column's own numbers show."""
        point, comma = (sum(n for shape, n in self._counts.items() if _fits(shape, mark)) for mark in ".,")
        shown = any(_fits(shape, ".") != _fits(shape, ",") for shape in self._counts)
        return None if not shown else "." if point >= comma else ","

    def doubtful(self) -> str | None:
        """A cell such as 1.234, which is a number under either mark, but not the same one."""
        codes, shapes = self._shapes
        for shape in self._counts:
            if _fits(shape, ".") and _fits(shape, ",") and ("." in shape or "," in shape):
                used = (codes == shapes.index(shape)) & (self.column.counts > 0)
                return self.column.texts[int(np.argmax(used))]
        return None

    def looks_grouped(self) -> bool:
        """Whole hundreds beside 1.234, and no plain thousands, suggest that the mark groups thousands."""
        return "999" in self._counts and not any(shape.startswith("9999") for shape in self._counts)

    def values(self, decimal: str, thousands: str | None) -> tuple[Floats, Mask]:
        """Each row's number, and the rows that hold neither a number nor a mark for a missing one."""
        column, (codes, shapes) = self.column, self._shapes
        good = np.array([_fits(shape, decimal, thousands) for shape in shapes], dtype=bool)[codes]
        bad = ~good & ~np.array([shape.lower() in _MISSING_SHAPES for shape in shapes], dtype=bool)[codes]
        distinct = np.full(len(codes), np.nan)
        if good.any():
            text = "\0".join(np.array(column.texts, dtype=object)[good])
            for mark in f'{OTHER[decimal]}{_SPACES}{_APOSTROPHES}="*':
                text = text.replace(mark, "")
            distinct[good] = list(map(float, text.replace(",", ".").replace("−", "-").split("\0")))
        values = distinct.take(column.codes)
        if column.numbers is not None:
            values = np.where(np.isnan(column.numbers), values, column.numbers)
        return values, np.isinf(values) | (bad.any() and bad.take(column.codes))


def decimal_marks(
    columns: dict[int, Written], used: dict[int, str], usual: str | None, options: DataOptions, notes: Notes
) -> dict[int, str]:
    """Each column's decimal mark: as the keys say, or its numbers show, or the other columns', or by a guess.

    `used` has the headers of the columns whose reading is worth a warning.
    """
    if given := options.decimal or OTHER.get(options.thousands or ""):
        return dict.fromkeys(columns, given)
    shown = {written.decimal for written in columns.values()} - {None}
    agreed = next(iter(shown)) if len(shown) == 1 else None
    marks = {}
    for position, written in columns.items():
        marks[position] = written.decimal or agreed or "."
        if written.decimal or not (cell := written.doubtful()):
            continue
        mark = "." if "." in cell else ","
        if options.thousands is not None:
            marks[position] = mark
            continue
        marks[position], sure = _settle(mark, written.looks_grouped(), agreed, usual, bool(shown))
        if not sure and position in used:
            _warn_of_doubt(cell, used[position], mark, marks[position], notes)
    return marks


def _settle(mark: str, grouped: bool, agreed: str | None, usual: str | None, shown: bool) -> tuple[str, bool]:
    """The decimal mark of a column of numbers like 1.234, and whether it is beyond reasonable doubt."""
    if agreed:
        return agreed, not (agreed == mark and grouped)
    if usual == ".":
        return ".", mark == "." and not grouped and not shown
    if grouped:
        return OTHER[mark], False
    return mark if usual == "," else ".", False


def _warn_of_doubt(cell: str, header: str, mark: str, decimal: str, notes: Notes) -> None:
    small, large = cell.replace(",", ".").rstrip("0").rstrip("."), cell.replace(mark, "")
    taken, other = (small, large) if mark == decimal else (large, small)
    cause = f"{quoted(cell)} in {quoted(header)} was read as {taken}, but could be {other}."
    keys = f'decimal = "{OTHER[decimal]}" and thousands = "{decimal}"'
    remedy = f'If so, set {keys}; if not, decimal = "{decimal}" confirms it.'
    choices = {taken: {"decimal": decimal}, other: {"decimal": OTHER[decimal], "thousands": decimal}}
    notes.warn("ambiguous-number", cause, remedy, [header], Question(f"What is {quoted(cell)}?", choices))
