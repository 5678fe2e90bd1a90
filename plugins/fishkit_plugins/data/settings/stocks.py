"""Matches a table's rows to the stocks, applies the data step's own keys, and leaves the rest to the kernel."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Self

from pydantic import ValidationError

from fishkit import Context, InputError, Mistake, Result, Split, count_text, list_text
from fishkit_plugins.data.cells.headers import ERRORS, INDICES
from fishkit_plugins.data.columns.sheet import Sheet
from fishkit_plugins.data.notes import Notes, in_column, lines_text, mistake, names_text, quoted, refusal
from fishkit_plugins.data.options import DataOptions, listed
from fishkit_plugins.data.readers.files import open_file
from fishkit_plugins.data.settings.table import Row, read_rows

# The data step's keys that act after the file is split.
_OWN_KEYS = ("years", "effort_creep", "timing", "breaks", "unreported", "columns.index")
_LISTED = 50


@dataclass(frozen=True)
class StockSettings:
    """`rows` is by the stock's name in the data. `files` has the table's digest."""

    options: DataOptions
    step_id: str
    rows: Mapping[str, Row] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, options: DataOptions, stocks: Sequence[str], context: Context, notes: Notes) -> Self:
        if options.settings is None:
            return cls(options, context.step_id)
        try:
            file = open_file(options.settings, DataOptions(file=options.settings), context)
        except InputError as error:
            placed = (replace(m, key="settings") if m.key == "file" else m for m in error.mistakes)
            raise InputError(*placed) from None
        rows = read_rows(file.name, file.raw, listed(options.by), options.decimal)
        files = {file.name: file.digest} if file.digest else {}
        return cls(options, context.step_id, _matched(rows, stocks, file.name, notes), files)

    def applied(self, stock: str, sheet: Sheet, notes: Notes) -> tuple[Sheet, DataOptions]:
        """One stock's rows and keys. Raises InputError if its row is wrong."""
        row, options = self.rows.get(stock), self.options
        if row is None:
            if options.settings:
                message = f"{options.settings} has no row for this stock, so it keeps the scenario's values."
                notes.warn("settings-missing", message)
            return sheet, options
        if row.mistakes:
            raise InputError(*row.mistakes)
        for header, value in row.values.items():
            if value is not None and (key := self._own_key(header)):
                try:
                    sheet, options = _with_key(sheet, options, key, value)
                except (ValueError, InputError) as error:
                    place = {"file": options.settings, "line": row.line, **in_column(header)}
                    raise InputError(replace(_problem(error, value), **place)) from None
        return sheet, options

    def split(self, by: str, parts: Mapping[str, Result | InputError]) -> Split:
        rows = self.rows.items()
        later = {stock: {h: v for h, v in row.values.items() if not self._own_key(h)} for stock, row in rows}
        places = {stock: Mistake("", self.options.settings, row.line) for stock, row in self.rows.items()}
        return Split(by, parts, later, places)

    def _own_key(self, header: str) -> str | None:
        return next((key for key in _OWN_KEYS if header == f"{self.step_id}.{key}"), None)


def _matched(rows: Sequence[Row], stocks: Sequence[str], file: str, notes: Notes) -> dict[str, Row]:
    exact = set(stocks)
    loose: dict[str, str | None] = {}
    for stock in stocks:
        loose[_loosely(stock)] = None if _loosely(stock) in loose else stock
    matched: dict[str, Row] = {}
    strays = []
    for row in rows:
        name = row.stock if row.stock in exact else loose.get(_loosely(row.stock))
        if name is None:
            strays.append(row)
        elif first := matched.get(name):
            cause = f"{quoted(name)} also has a row on line {first.line}."
            again = mistake("repeated-row", cause, "Keep one.", file, line=row.line)
            matched[name] = replace(first, mistakes=[*first.mistakes, again])
        else:
            matched[name] = row
    unlisted = [stock for stock in stocks if stock not in matched]
    if not matched:
        here, there = names_text((row.stock for row in rows), 3), names_text(stocks, 3)
        cause = f"No row names a stock of the data: this has {here}, and the data have {there}."
        raise refusal("settings-unmatched", cause, "Spell them alike.", file)
    if nameless := [row.line for row in strays if not row.stock]:
        notes.warn("settings-unmatched", f"{file} names no stock on {lines_text(nameless)}, which is unused.")
    if strays := [row for row in strays if row.stock]:
        names = [_with_hint(row.stock, unlisted) if i <= _LISTED else "" for i, row in enumerate(strays)]
        cause = f"{file} has {count_text(len(strays), 'stock')} with no data: {list_text(names, _LISTED)}."
        notes.warn("settings-unmatched", cause)
    return matched


def _loosely(name: str) -> str:
    """People change case and spacing. Spreadsheets drop a code's leading zeros, and guard text with '."""
    return " ".join(name.casefold().replace("_", " ").split()).lstrip("'0")


def _with_hint(name: str, unlisted: Sequence[str]) -> str:
    near = get_close_matches(name, unlisted, n=1, cutoff=0.8)
    return quoted(name) + (f" (did you mean {quoted(near[0])}?)" if near else "")


def _with_key(sheet: Sheet, options: DataOptions, key: str, value: object) -> tuple[Sheet, DataOptions]:
    if key == "columns.index":
        if value != []:
            raise ValueError("One stock can only go without its index. Write [], or leave this blank.")
        return replace(sheet, fields=[f for f in sheet.fields if f.role not in (*INDICES, *ERRORS)]), options
    options = DataOptions.model_validate(options.model_dump(exclude_unset=True) | {key: value})
    years = options.years if key == "years" else None
    return sheet.take(sheet.within(years[0], years[1])) if years else sheet, options


def _problem(error: Exception, value: object) -> Mistake:
    if isinstance(error, InputError):
        return error.mistakes[0]
    text = str(error)
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        own = first["type"] == "value_error"
        text = str(first["ctx"]["error"]) if own else f"{first['msg']}; it is {value!r}."
    return Mistake(text, code="bad-setting")
