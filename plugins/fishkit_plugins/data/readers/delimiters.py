"""Works out what separates a text file's columns."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Sequence

from fishkit_plugins.data.cells.headers import Match, parse_header

# In order of preference, since a comma or a space may also be inside a number.
DELIMITERS = {"\t": "tab-separated", ";": "semicolon-separated", "|": "bar-separated", ",": "comma-separated"}
ALIGNED = " "
_VALUE = re.compile(r"[-+\[]?\d(?:[\d.,/:'-]| (?=\d{3}\b))*(?<![,])\]?|NA")
_CELLS = re.compile(r"[;|].|,.*,")


def detect(lines: Sequence[str]) -> str:
    """Each line votes for the mark that cuts it most cleanly into numbers and known headers."""
    lines = [line[:2000] for line in lines if line.strip() and not line.startswith("#")]
    if len(lines) > 40:
        lines = lines[:10] + lines[10 :: len(lines) // 30]
    votes = Counter(vote for line in lines if (vote := _vote(line)))
    if votes:
        winner = max(votes, key=lambda mark: (votes[mark], mark != ALIGNED))
        if winner == ALIGNED and _tabs_are_more_regular(lines):
            return "\t"
        lone_header = parse_header(lines[0]).role == "state" and lines[0].strip().isalpha()
        if winner != ALIGNED or (votes[winner] > 1 and not lone_header):
            return winner
    return next((mark for mark in DELIMITERS if 2 * sum(mark in line for line in lines) > len(lines)), ",")


def _tabs_are_more_regular(lines: Sequence[str]) -> bool:
    """Whether tabs cut every line that has one into as many cells, and spaces do not."""
    tabbed = [line for line in lines if "\t" in line.strip()]
    by_tab, by_space = ({len(line.split(mark)) for line in tabbed} for mark in ("\t", None))
    return 2 * len(tabbed) > len(lines) and len(by_tab) == 1 and len(by_space) > 1


def _vote(line: str) -> str | None:
    rows = {mark: next(csv.reader([line], delimiter=mark)) for mark in DELIMITERS if mark in line}
    cleanness = {mark: _cleanness(row, True) for mark, row in rows.items()}
    # A space inside a name or a number leaves pieces that are themselves rows of cells.
    delimited = any(_CELLS.search(piece) and not _VALUE.fullmatch(piece.strip('"')) for piece in line.split())
    cleanness[ALIGNED] = 0 if delimited else _cleanness(line.split(), False)
    best = max(cleanness, key=cleanness.__getitem__)
    return best if cleanness[best] else None


def _cleanness(cells: Sequence[str], known: bool) -> float:
    """The share of cells that are numbers or, with `known`, known headers."""
    filled = [text for cell in cells if (text := cell.strip().strip('"'))]
    if len(cells) < 2 or not filled:
        return 0
    clean = [_VALUE.fullmatch(c) or (known and parse_header(c).match == Match.CERTAIN) for c in filled]
    return sum(map(bool, clean)) / len(filled)
