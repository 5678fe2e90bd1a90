"""The wide export of FAO's FishStatJ: a column for each year, each followed by a column of flags."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from fishkit import RawTable, TableReader
from fishkit_plugins.data.notes import refusal
from fishkit_plugins.data.readers.decoding import first_lines
from fishkit_plugins.data.readers.text import read_text

_YEAR = re.compile(r"\[\d{4}\]")
# Not available, not separately available, missing or confidential: the 0 beside these is no zero.
_NO_DATA = {"...", "…", "..", ".", "O", "M", "L", "Q"}
_FLAGGED = re.compile(r"([\d.,]+)\s+([A-Z]|\.{1,3}|…)")


class FishStatJReader(TableReader):
    """FAO FishStatJ's export, with years across the top. A 0 flagged "..." is missing."""

    name = "fishstatj"

    def recognises(self, name: str, content: bytes) -> bool:
        flags = re.compile(r"""\d{4}\]?"?[,;\t]"?S"?(?:[,;\t]|$)|\[\d{4}\]"?[,;\t]"?\[\d{4}\]""")
        return any(flags.search(line) for line in first_lines(content[:16384])[:10])

    def read(self, name: str, content: bytes, options: Any) -> RawTable:
        raw = read_text(content, options, head=None)
        table = [[str(cell).strip() for cell in row] for row in raw.rows]
        at = next((i for i, row in enumerate(table) if "S" in row or any(map(_YEAR.fullmatch, row))), 0)
        header = table[at]
        kept = [i for i, cell in enumerate(header) if cell != "S"]
        years = {i for i in kept if re.fullmatch(r"\[?\d{4}\]?", header[i])}
        rows = [*table[:at], [header[i] for i in kept]]
        for row, line in zip(table[at + 1 :], (raw.lines or [])[at + 1 :], strict=True):
            has_numbers = any(row[i][:1].isdigit() for i in years if i < len(row))
            if has_numbers and not max(years) < len(row) <= len(header):
                cause = "This row does not have a cell for each year."
                raise refusal("cut-short", cause, "The file may be cut short: export it again.", line=line)
            row += [""] * (len(header) + 1 - len(row))
            flags = {i: row[i + 1] for i in years if header[i + 1 : i + 2] == ["S"]}
            rows.append([_value(row[i], flags.get(i, "")) if i in years else row[i] for i in kept])
        return replace(raw, rows=rows, format="a FishStatJ export")


def _value(cell: str, flag: str) -> str:
    if flagged := _FLAGGED.fullmatch(cell):
        cell, flag = flagged.groups()
    return "..." if flag in _NO_DATA and not cell.strip("0.,") else cell
