"""Tables for the terminal. A wide one is split, so that no number is cropped or wrapped."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from fishkit_plugins.reports.cells import Column, Excerpt
from fishkit_plugins.reports.console_text import showable

_GAP = 2
# Prose is wrapped no narrower than this, and shorter text is not wrapped at all.
_PROSE_WIDTH = 28
_MOST_KEYS = 3


def table_lines(table: Excerpt, console: Console, width: int) -> Iterator[Text]:
    columns = [_showable(column, console.encoding) for column in table.columns]
    for number, group in enumerate(_split(columns, width)):
        if number:
            yield Text()
        widths = _widths(group, width)
        yield from _row([column.name for column in group], group, widths, console, "bold")
        rule = "─" if console.encoding.startswith("utf") else "-"
        yield Text((" " * _GAP).join(rule * each for each in widths), style="dim")
        for row, cells in enumerate(zip(*(column.cells for column in group), strict=True)):
            if row == table.head:
                yield Text(f"... {table.omitted:,} more rows", style="dim")
            yield from _row(list(cells), group, widths, console, "")


def _showable(column: Column, encoding: str) -> Column:
    name, *cells = (showable(" ".join(text.split()), encoding) for text in (column.name, *column.cells))
    return replace(column, name=name, cells=cells)


def _widest(column: Column) -> int:
    return max(map(cell_len, (column.name, *column.cells)))


def _narrowest(column: Column, width: int) -> int:
    prose = min(_PROSE_WIDTH, width // 2)
    if column.numeric:
        return max([min(cell_len(column.name), prose), *map(cell_len, column.cells), 1])
    longest_word = max((cell_len(word) for cell in column.cells for word in cell.split()), default=1)
    return max(min(_widest(column), prose), min(longest_word, max(width // 2, 20)), 1)


def _needed(columns: list[Column], width: int) -> int:
    return sum(_narrowest(column, width) + _GAP for column in columns) - _GAP


def _key_count(columns: list[Column]) -> int:
    """How many leading columns tell the rows apart, taking in a name that follows a number."""
    least = 2 if len(columns) > 2 and columns[0].numeric and not columns[1].numeric else 1
    for count in range(least, _MOST_KEYS + 1):
        keys = list(zip(*(column.cells for column in columns[:count]), strict=True))
        if len(set(keys)) == len(keys):
            return count
    return least


def _split(columns: list[Column], width: int) -> list[list[Column]]:
    """Groups of columns that fit the width, each starting with the columns that name the rows."""
    if _needed(columns, width) <= width:
        return [columns] if columns else []
    count = _key_count(columns)
    while count > 1 and _needed(columns[:count], width) > width * 0.6:
        count -= 1
    keys = columns[:count]
    groups = [list(keys)]
    for column in columns[count:]:
        if len(groups[-1]) > count and _needed([*groups[-1], column], width) > width:
            groups.append(list(keys))
        groups[-1].append(column)
    # Where even one column does not fit beside the keys, it stands alone.
    fitting = [[group] if _needed(group, width) <= width else [[each] for each in group] for group in groups]
    return [group for options in fitting for group in options]


def _widths(columns: list[Column], width: int) -> list[int]:
    widths = [_narrowest(column, width) for column in columns]
    spare = max(width - _needed(columns, width), 0)
    for place in sorted(range(len(columns)), key=lambda place: _widest(columns[place])):
        extra = max(min(spare, _widest(columns[place]) - widths[place]), 0)
        widths[place] += extra
        spare -= extra
    return widths


def _row(
    cells: list[str], columns: list[Column], widths: list[int], console: Console, style: str
) -> Iterator[Text]:
    wrapped = [
        [cell]
        if cell_len(cell) <= width
        else [line.plain.rstrip() for line in Text(cell).wrap(console, width)]
        for cell, width in zip(cells, widths, strict=True)
    ]
    for line in range(max(map(len, wrapped))):
        padded = []
        for lines, column, width in zip(wrapped, columns, widths, strict=True):
            text = lines[line] if line < len(lines) else ""
            padding = " " * (width - cell_len(text))
            padded.append(padding + text if column.numeric else text + padding)
        yield Text((" " * _GAP).join(padded).rstrip(), style=style)
