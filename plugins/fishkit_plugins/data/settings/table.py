"""Reads a table of settings: a row for each stock, and a column for each key."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from fishkit import Mistake, RawTable
from fishkit_plugins.data.cells.grid import Column, is_number, text_of
from fishkit_plugins.data.cells.headers import find
from fishkit_plugins.data.cells.numbers import Written, is_missing, marks_of
from fishkit_plugins.data.notes import in_column, mistake, quoted, refusal

_KEY = re.compile(r"[\w-]+\.\S+\.\S+")
_YEARS = re.compile(r"(\d{4})\s*(?:[-–,;:]|to|\s)\s*(\d{4})")


@dataclass(frozen=True)
class Row:
    """`values` has None for a blank cell. A row with `mistakes` fails its stock."""

    stock: str
    line: int
    values: dict[str, Any]
    mistakes: Sequence[Mistake]


def read_rows(file: str, raw: RawTable, by: Sequence[str], decimal: str | None) -> list[Row]:
    rows = [(n, _rejoined(cells, raw.decimal)) for n, cells in _numbered(raw) if any(map(text_of, cells))]
    at = next((i for i, (_, cells) in enumerate(rows) if _is_header(list(map(text_of, cells)), by)), None)
    if at is None:
        remedy = f"The first row should be like: {','.join(by)},assess.main.resilience"
        raise refusal("no-header", "No header was found.", remedy, file)
    line, headers = rows[at][0], [text_of(cell) for cell in rows[at][1]]
    stocks = _stock_columns(headers, by, file, line)
    keys = {i: header for i, header in enumerate(headers) if i not in stocks and header[:1] not in ("", "#")}
    if twice := next((key for key in keys.values() if headers.count(key) > 1), None):
        place = {"line": line, **in_column(twice)}
        raise refusal("repeated-column", "This header is there twice.", "Keep one.", file, **place)
    # R writes its row names under a blank first header.
    spoken_for = {0, *stocks, *(i for i, header in enumerate(headers) if header)}
    found = []
    for line, cells in rows[at + 1 :]:
        texts = [text_of(cell) for cell in cells] + [""] * len(headers)
        if texts[0].startswith("#") or texts[: len(headers)] == headers:
            continue
        values, mistakes = dict.fromkeys(keys.values()), []
        for i, cell in enumerate(cells):
            try:
                if i in keys:
                    values[keys[i]] = _value(cell, decimal, raw.decimal)
                elif texts[i] and i not in spoken_for:
                    raise ValueError(
                        f"{quoted(texts[i])} is under no header.", "Quote a cell that has a comma."
                    )
            except ValueError as error:
                place = in_column(keys[i]) if i in keys else {"key": f"column {i + 1}"}
                cause, remedy = error.args
                mistakes.append(mistake("bad-setting", cause, remedy, file, line=line, **place))
        name = " / ".join(unicodedata.normalize("NFC", " ".join(texts[i].split())) for i in stocks)
        found.append(Row(name if all(texts[i] for i in stocks) else "", line, values, mistakes))
    if not found:
        raise refusal("no-data", "There is a header but no rows.", "Add one for each stock.", file, line=line)
    return found


def _numbered(raw: RawTable) -> Iterator[tuple[int, Sequence[object]]]:
    yield from zip(raw.lines or range(1, len(raw.rows) + 1), raw.rows, strict=True)
    if raw.bulk is not None:
        yield from ((line, cells) for line, *cells in raw.bulk.itertuples(name=None))


def _rejoined(cells: Sequence[object], decimal: str | None) -> list[object]:
    """Typed without quotes, [0.2, 0.6] is cut at its comma."""
    joined: list[object] = []
    for cell in cells:
        last = joined[-1] if joined and decimal == "." else None
        if isinstance(last, str) and last.startswith(("[", "{")) and _unclosed(last):
            joined[-1] = f"{last}, {text_of(cell)}"
        else:
            joined.append(cell)
    return joined


def _unclosed(text: str) -> bool:
    return sum(map(text.count, "[{")) > sum(map(text.count, "]}"))


def _is_header(texts: Sequence[str], by: Sequence[str]) -> bool:
    filled = [text for text in texts if text[:1] not in ("", "#")]
    named = all(find(name, filled) for name in by) or any(_KEY.fullmatch(text) for text in filled)
    return named and sum(map(bool, texts)) > 1


def _stock_columns(headers: Sequence[str], by: Sequence[str], file: str, line: int) -> list[int]:
    found = [find(name, headers) for name in by]
    if all(found):
        return [positions[0] for positions in found]
    if len(by) == 1 and "." not in headers[0]:
        return [0]
    cause = f"This needs a column {quoted(by[found.index([])])} that names each row's stock."
    raise refusal("no-such-column", cause, "Add it.", file, line=line)


def _value(cell: Any, decimal: str | None, usual: str | None) -> Any:
    if isinstance(cell, list | tuple | dict):
        return cell
    if is_number(cell) and text_of(cell):
        return _whole(float(cell))
    return _parsed(text_of(cell), decimal, usual)


def _whole(number: float) -> float | int:
    """Spreadsheets keep no difference between 5 and 5.0."""
    return int(number) if number.is_integer() else number


@lru_cache(maxsize=4096)
def _parsed(text: str, decimal: str | None, usual: str | None) -> Any:
    """As the value would be written in a scenario, except that text needs no quotes and a list no brackets."""
    if text.startswith("#") and text.upper() != "#N/A":
        raise ValueError(f"{quoted(text)} is a spreadsheet's error.", "Mend it, or leave the cell blank.")
    if is_missing(text) and text.casefold() != "none":
        return None
    if text.casefold() in ("true", "false"):
        return text.casefold() == "true"
    if years := _YEARS.fullmatch(text):
        return [int(year) for year in years.groups()]
    if marks := marks_of(text):
        written = Written(Column.of([text]))
        readings = {mark: float(written.values(mark, None)[0][0]) for mark in marks}
        # 1.250 and 1,250 are open to doubt, unless a key or the file's own commas settle it.
        plain = "." if usual == "." or (usual is None and "," not in text) else None
        if len(set(readings.values())) == 1:
            return _whole(readings[marks[0]])
        if mark := decimal or plain:
            return _whole(readings[mark])
        raise ValueError(f"{quoted(text)} could be {readings['.']:g} or {readings[',']:g}.", "Set `decimal`.")
    for spelling in (text, f"[{text}]"):
        try:
            value = tomllib.loads(f"value = {spelling}")["value"]
        except (ValueError, RecursionError):
            continue
        if isinstance(value, list):
            return [_whole(item) if isinstance(item, float) else item for item in value]
        return value if isinstance(value, str | dict) else text
    return text
