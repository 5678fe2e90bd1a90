"""Columns lined up with spaces."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from fishkit_plugins.data.cells.numbers import marks_of
from fishkit_plugins.data.cells.times import possible_times
from fishkit_plugins.data.notes import refusal
from fishkit_plugins.data.tables.header_row import header_strength

# Cells that only two spaces part, and cells that one does. A unit in brackets stays with its header.
_WIDE = re.compile(r'"[^"]*"|[^ \t]+(?: [^ \t]+)*')
_NARROW = re.compile(r'"[^"]*"|[^ \t]+(?: [(\[][^()\[\]]*[)\]])?')
_SAMPLE = 200


def split_aligned(lines: Sequence[str]) -> list[list[str]]:
    lines = [line.expandtabs() for line in lines]
    at = max(range(min(len(lines), _SAMPLE)), key=lambda i: (_strength(lines[i]), -i))
    if not any(_strength(lines[at])):
        at = 0
    lines[at] = re.sub("^#", " ", lines[at])
    sample = [line for line in lines[at + 1 : at + _SAMPLE] if _is_data(_cells(_NARROW, line))]
    pattern = max((_WIDE, _NARROW), key=lambda pattern: _fit(pattern, lines[at], sample))
    rows = [_cells(pattern, line) for line in lines]
    width = max(Counter(len(_cells(pattern, line)) for line in sample).most_common(1) or [(0, 0)])[0]
    # pandas and R print no header over the row names.
    width = len(rows[at]) + (width == len(rows[at]) + 1)
    spans = _spans(pattern, [lines[at], *sample], width)
    for number in range(at + 1, len(rows)):
        if 1 < len(rows[number]) < width and _is_data(rows[number]):
            rows[number] = _placed(pattern, lines[number], spans, number + 1)
    return rows


def _cells(pattern: re.Pattern[str], line: str) -> list[str]:
    return [cell.strip('"') for cell in pattern.findall(line)]


def _strength(line: str) -> tuple[bool, int, bool]:
    """Words of a title can pass for headers too, but more of them are other words."""
    rows = [_cells(pattern, line.lstrip("#")) for pattern in (_WIDE, _NARROW)]
    timed, count = max(header_strength(row) for row in rows)
    return timed, count, count > 0 and any(header_strength(row)[1] >= len(row) - 1 > 0 for row in rows)


def _is_data(cells: Sequence[str]) -> bool:
    return bool(cells) and 2 * sum(bool(marks_of(c) or possible_times(c)) for c in cells) >= len(cells)


def _fit(pattern: re.Pattern[str], header: str, sample: Sequence[str]) -> tuple[bool, int]:
    """Whether no cell is two numbers run together, and how many rows are as wide as the header."""
    width, rows = len(_cells(pattern, header)), [_cells(pattern, line) for line in sample]
    spaced = [c for row in rows for c in row if " " in c and not marks_of(c) and not possible_times(c)]
    run_together = any(all(marks_of(part) for part in cell.split()) for cell in spaced)
    widths = [len(row) for row in rows]
    return not run_together, max(2 * widths.count(width), widths.count(width + 1))


def _spans(pattern: re.Pattern[str], lines: Sequence[str], width: int) -> list[tuple[int, int]]:
    """Where each column lies, from the lines that have every cell."""
    full = [spans for line in lines if len(spans := [m.span() for m in pattern.finditer(line)]) == width]
    return [(min(s for s, _ in column), max(e for _, e in column)) for column in zip(*full, strict=True)]


def _placed(pattern: re.Pattern[str], line: str, spans: Sequence[tuple[int, int]], number: int) -> list[str]:
    """A row with blanks: each cell goes to the one column that it lies under."""
    row = [""] * len(spans)
    for match in pattern.finditer(line):
        under = [i for i, (start, end) in enumerate(spans) if match.start() < end and start < match.end()]
        if len(under) != 1 or row[under[0]] or not re.search("  ", line):
            if not marks_of(line.split()[0]) and not possible_times(line.split()[0]):
                return _cells(pattern, line)
            cause = "This row has fewer cells than the header, and they do not line up."
            raise refusal("ragged-row", cause, "Write NA for a missing one.", line=number)
        row[under[0]] = match[0].strip('"')
    return row
