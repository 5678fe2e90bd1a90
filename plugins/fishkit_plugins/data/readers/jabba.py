"""JABBA's three files of catch, CPUE and standard errors: a column of years, then one for each fleet."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from fishkit import RawTable, TableReader
from fishkit_plugins.data.cells.headers import Match, parse_header
from fishkit_plugins.data.readers.decoding import first_lines
from fishkit_plugins.data.readers.text import read_text

# As in catchSWO.csv, swo_cpue.csv and seSWO.csv, but not season.csv or SEA.csv.
_PART = re.compile(r"(?i:catch|cpue)|(?<![A-Za-z])(?:[Ss]e(?![a-z])|SE(?![A-Za-z]))|(?<=[A-Z0-9])se(?![a-z])")
_HOLDS: dict[str, Literal["catch", "index", "se"]] = {"catch": "catch", "cpue": "index", "se": "se"}


class JabbaReader(TableReader):
    """One of JABBA's catch, CPUE and standard-error files, told apart by their names and joined by year."""

    name = "jabba"

    def recognises(self, name: str, content: bytes) -> bool:
        part = _part(name)
        if part is None or not (rows := _rows(content[:4096])):
            return False
        year, *others = map(parse_header, rows[0])
        foreign = {"effort", "month", "quarter", "species", "vessel", "stock"}
        foreign |= {"index", "cpue"} if part[0] == "catch" else {"catch"}
        return year.role == "year" and not any(h.role in foreign and h.match >= Match.LIKELY for h in others)

    def read(self, name: str, content: bytes, options: Any) -> RawTable:
        part = _part(name)
        return replace(read_text(content, options), holds=_HOLDS[part[0]] if part else None)

    def companions(self, path: Path) -> list[Path]:
        own = _part(path.name)
        found: dict[str, Path] = {}
        for other in sorted(path.parent.iterdir()):
            part = _part(other.name)
            if own and part and part[1] == own[1] and part[0] != own[0] and other.is_file():
                content = _start(other)
                if self.recognises(other.name, content) and _years(content) == _years(_start(path)):
                    found[part[0]] = other
        # Standard errors are no use without their indices.
        return list(found.values()) if own and "cpue" in (own[0], *found) else []


def _part(name: str) -> tuple[str, str] | None:
    """Which of the three a file's name says it is, and the rest of the name."""
    name = Path(name).name
    found = list(_PART.finditer(name))
    # In cpue_se.csv the last word tells, and in catch_SE_Asia.csv the first.
    match = found[-1] if found and found[0][0].lower() == "cpue" else found[0] if found else None
    return (match[0].lower(), (name[: match.start()] + "*" + name[match.end() :]).lower()) if match else None


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(65536)


def _rows(content: bytes) -> list[list[str]]:
    lines = [line for line in first_lines(content) if line.strip()]
    return [[cell.strip('" ') for cell in re.split("[,;\t]", line)] for line in lines]


def _years(content: bytes) -> list[str]:
    return [row[0] for row in _rows(content)[1:]]
