"""Works out what separates a text file's columns."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Sequence

from fishkit_plugins.data.headers import Match, understand

# In order of preference, since a comma or a space may also be inside a number.
DELIMITERS = {"\t": "tab-separated", ";": "semicolon-separated", "|": "bar-separated", ",": "comma-separated"}
ALIGNED = " "
_VALUE = re.compile(r"[-+\[]?\d(?:[\d.,/:'-]| (?=\d{3}\b))*(?<![,])\]?|NA")


def detect(lines: Sequence[str]) -> str:
    """Each line votes for the mark that cuts it most cleanly into numbers and known headers."""
    lines = [line[:2000] for line in lines if line.strip() and not line.startswith("#")]
    if len(lines) > 40:
        lines = lines[:10] + lines[10 :: len(lines) // 30]
    votes = Counter(vote for line in lines if (vote := _vote(line)))
    if votes:
        winner = max(votes, key=lambda mark: (votes[mark], mark != ALIGNED))
        lone_header = understand(lines[0]).role == "state" and lines[0].strip().isalpha()
        if winner != ALIGNED or (votes[winner] > 1 and not lone_header):
            return winner
    return next((mark for mark in DELIMITERS if 2 * sum(mark in line for line in lines) > len(lines)), ",")


def _vote(line: str) -> str | None:
    cleanness = {
        mark: _cleanness(next(csv.reader([line], delimiter=mark)), True)
        for mark in DELIMITERS
        if mark in line
    }
    cleanness[ALIGNED] = _cleanness(line.split(), False)
    best = max(cleanness, key=cleanness.__getitem__)
    return best if cleanness[best] else None


def _cleanness(cells: Sequence[str], headers_count: bool) -> float:
    filled = [text for cell in cells if (text := cell.strip().strip('"'))]
    if len(cells) < 2 or not filled:
        return 0
    clean = [_VALUE.fullmatch(c) or (headers_count and understand(c).match == Match.CERTAIN) for c in filled]
    return sum(map(bool, clean)) / len(filled)
