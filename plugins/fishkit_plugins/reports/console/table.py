"""Tables for the terminal. A wide one is split, so that no number is cropped or wrapped."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from fishkit_plugins.reports.console.text import showable
from fishkit_plugins.reports.content.cells import Column, Excerpt, split_columns

_GAP = 2
# Prose is wrapped no narrower than this, and shorter text is not wrapped at all.
_PROSE_WIDTH = 28


def table_lines(table: Excerpt, console: Console, width: int) -> Iterator[Text]:
    columns = [_showable(column, console.encoding) for column in table.columns]
    # Headings take two lines only where that saves splitting the table.
    variants = [columns, [_with_two_line_name(column) for column in columns]]
    ways = [
        split_columns(way, lambda column: _narrowest(column, width) + _GAP, width + _GAP) for way in variants
    ]
    groups = min(ways, key=len)
    for number, group in enumerate(groups):
        if number:
            yield Text()
        widths = _widths(group, width)
        names = [_heading(column.name, room) for column, room in zip(group, widths, strict=True)]
        yield from _row(names, group, widths, console, "bold")
        rule = "─" if console.encoding.startswith("utf") else "-"
        yield Text((" " * _GAP).join(rule * each for each in widths), style="dim")
        for row, cells in enumerate(zip(*(column.cells for column in group), strict=True)):
            if row == table.head:
                yield Text(f"... {table.omitted:,} more rows", style="dim")
            yield from _row(list(cells), group, widths, console, "")


def _showable(column: Column, encoding: str) -> Column:
    name, *cells = (showable(" ".join(text.split()), encoding) for text in (column.name, *column.cells))
    return replace(column, name=name, cells=cells)


def _with_two_line_name(column: Column) -> Column:
    """A heading breaks after the underscore or space that is nearest its middle."""
    name = column.name
    breaks = [place + 1 for place, letter in enumerate(name[:-1]) if letter in "_ "]
    if not (breaks and column.numeric):
        return column
    place = min(breaks, key=lambda place: abs(place - len(name) / 2))
    return replace(column, name=f"{name[:place]}\n{name[place:]}")


def _heading(name: str, room: int) -> str:
    whole = name.replace("\n", "")
    return whole if cell_len(whole) <= room else name.replace(" \n", "\n")


def _widest(column: Column) -> int:
    return max(map(cell_len, (column.name.replace("\n", ""), *column.cells)))


def _narrowest(column: Column, width: int) -> int:
    prose = min(_PROSE_WIDTH, width // 2)
    if column.numeric:
        heading = min(max(cell_len(line.rstrip()) for line in column.name.split("\n")), prose)
        return max([heading, *map(cell_len, column.cells), 1])
    longest_word = max((cell_len(word) for cell in column.cells for word in cell.split()), default=1)
    return max(min(_widest(column), prose), min(longest_word, max(width // 2, 20)), 1)


def _widths(columns: list[Column], width: int) -> list[int]:
    widths = [_narrowest(column, width) for column in columns]
    spare = max(width - sum(widths) - _GAP * (len(columns) - 1), 0)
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
        if cell_len(cell) <= width and "\n" not in cell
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
