"""Reads CMSY's file of settings (its "ID" file), a row for each stock."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from fishkit import InputError, Mistake, RawTable, Registry, StepKind, TableReader

_BLANK = ("", "na", "n/a", "#n/a", "nan", "<na>", "null", "-")
_TELLING = {"resilience", "rlow"}


@dataclass(frozen=True)
class CmsyRow:
    """`cells` has those that are not blank, by header, in lower case and without punctuation."""

    file: str
    line: int
    cells: Mapping[str, str]

    def text(self, header: str) -> str:
        return self.cells.get(_folded(header), "")

    def number(self, header: str) -> str:
        """As text with a decimal point. Anything else passes through, to fail its own stock when it is run."""
        text = self.text(header)
        return text.replace(",", ".") if re.fullmatch(r"-?\d*,\d+", text) else text

    def year(self, header: str) -> str:
        """Without what a spreadsheet adds to a number: 2,001 or 2001.0."""
        found = re.fullmatch(r"(\d)[,. ']?(\d{3})(?:[.,]0+)?", self.text(header))
        return found[1] + found[2] if found else self.text(header)

    def range(self, low: str, high: str) -> str:
        """Blank unless both ends are given, as CMSY then uses its default."""
        ends = self.number(low), self.number(high)
        return f"[{ends[0]}, {ends[1]}]" if all(ends) else ""


def read_cmsy_settings(path: Path, registry: Registry) -> list[CmsyRow] | None:
    """None if the file is some other table."""
    raw = _raw(path, registry)
    rows = list(zip(raw.lines or range(1, len(raw.rows) + 1), raw.rows, strict=True))
    if raw.bulk is not None:
        rows += [(line, cells) for line, *cells in raw.bulk.itertuples(name=None)]
    for at, (_, first) in enumerate(rows):
        headers = [_folded(_text(cell)) for cell in first]
        if "stock" in headers and _TELLING.intersection(headers):
            found = (
                CmsyRow(
                    str(path),
                    line,
                    {h: text for h, cell in zip(headers, cells, strict=False) if (text := _text(cell))},
                )
                for line, cells in rows[at + 1 :]
            )
            return [row for row in found if row.text("Stock")[:1] not in ("", "#")]
    return None


def _raw(path: Path, registry: Registry) -> RawTable:
    try:
        content = path.read_bytes()
    except OSError as error:
        cause = f"Cannot read this file ({error.strerror})."
        raise InputError(
            Mistake(cause, str(path), code="unreadable-file", remedy="Check the path.")
        ) from None
    reader = next(each for each in reversed(registry.all(TableReader)) if each.recognises(path.name, content))
    try:
        return reader.read(
            path.name, content, registry.get(StepKind, "data").options.model_validate({"file": path.name})
        )
    except InputError as error:
        raise InputError(
            *(replace(m, file=str(path), key=None, question=None) for m in error.mistakes)
        ) from None


def _text(cell: object) -> str:
    text = f"{cell:.15g}" if isinstance(cell, float) else "" if cell is None else " ".join(str(cell).split())
    return "" if text.casefold() in _BLANK else text


def _folded(header: str) -> str:
    return re.sub(r"[\W_]+", "", header.casefold())
