"""Tables for the terminal. A wide one is split, so that no number is cropped or wrapped."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from dataclasses import replace

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from fishkit_plugins.reports.console.text import TONE_STYLES, showable
from fishkit_plugins.reports.content.cells import Column, Excerpt, split_columns

_GAP = 2
_HEADING_LINES = 3
# Prose is wrapped no narrower than this, and shorter text is not wrapped at all.
_PROSE_WIDTH = 28


def table_lines(table: Excerpt, console: Console, width: int) -> Iterator[Text]:
    columns = [_showable(column, console.encoding) for column in table.columns]

    def split(gap: int) -> list[list[Column]]:
        return split_columns(columns, lambda column: _narrowest(column, width) + gap, width + gap)

    # Columns close up if that keeps the table whole.
    gap = 1 if len(split(1)) == 1 < len(split(_GAP)) else _GAP
    groups = split(gap)
    for number, group in enumerate(groups):
        if number:
            yield Text()
        widths = _widths(group, width, gap)
        names = [_wrapped(column.name, room, console) for column, room in zip(group, widths, strict=True)]
        depth = max(map(len, names))
        yield from _row(
            [[""] * (depth - len(n)) + n for n in names], group, widths, ["bold"] * len(group), gap
        )
        rule = "─" if console.encoding.startswith("utf") else "-"
        yield Text((" " * gap).join(rule * each for each in widths), style="dim")
        for row in range(table.rows - table.omitted):
            if row == table.head:
                yield Text(f"... {table.omitted:,} more rows", style="dim")
            cells = [_wrapped(c.cells[row], room, console) for c, room in zip(group, widths, strict=True)]
            yield from _row(cells, group, widths, [TONE_STYLES.get(c.tone(row), "") for c in group], gap)


def _showable(column: Column, encoding: str) -> Column:
    name, *cells = (showable(" ".join(text.split()), encoding) for text in (column.name, *column.cells))
    return replace(column, name=name, cells=cells)


def _heading_width(name: str, lines: int) -> int:
    """The least room in which a heading takes no more than so many lines."""
    longest_word = max(map(cell_len, name.split()), default=1)
    for room in range(max(longest_word, len(name) // lines - 1), len(name)):
        if len(textwrap.wrap(name, room, break_on_hyphens=False)) <= lines:
            return room
    return cell_len(name)


def _narrowest(column: Column, width: int) -> int:
    prose = min(_PROSE_WIDTH, width // 2)
    heading, widest = (
        min(_heading_width(column.name, _HEADING_LINES), prose),
        max(map(cell_len, column.cells)),
    )
    if column.numeric:
        return max(heading, widest, 1)
    longest_word = max((cell_len(word) for cell in column.cells for word in cell.split()), default=1)
    return max(heading, min(widest, prose), min(longest_word, max(width // 2, 20)), 1)


def _widths(columns: list[Column], width: int, gap: int) -> list[int]:
    """Spare room unwraps the cells, and then makes the headings shallower, if it is enough for them all."""
    widths = [_narrowest(column, width) for column in columns]
    room = width - gap * (len(columns) - 1)
    widest = [max(map(cell_len, column.cells)) for column in columns]
    for place in sorted(range(len(columns)), key=widest.__getitem__):
        widths[place] += max(min(room - sum(widths), widest[place] - widths[place]), 0)
    for lines in range(1, _HEADING_LINES):
        wanted = [max(_heading_width(c.name, lines), each) for c, each in zip(columns, widths, strict=True)]
        if sum(wanted) <= room:
            return wanted
    return widths


def _wrapped(text: str, width: int, console: Console) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    return [line.plain.rstrip() for line in Text(text).wrap(console, width)]


def _row(
    cells: list[list[str]], columns: list[Column], widths: list[int], styles: list[str], gap: int
) -> Iterator[Text]:
    for line in range(max(map(len, cells))):
        padded = []
        for lines, column, width, style in zip(cells, columns, widths, styles, strict=True):
            text = lines[line] if line < len(lines) else ""
            padding = " " * (width - cell_len(text))
            padded.append(Text(padding + text if column.numeric else text + padding, style))
        yield Text(" " * gap).join(padded)
