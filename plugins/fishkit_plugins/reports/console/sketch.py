"""Small charts in characters. Each series is named beside it, so they need no colour."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from rich.cells import cell_len, set_cell_size
from rich.text import Text

from fishkit_plugins.reports.charts.plot import Plot, Trace
from fishkit_plugins.reports.console.text import TONE_STYLES, packed, showable
from fishkit_plugins.reports.content.words import tone_of

_HEIGHT = 10
_WIDEST = 80
_NARROWEST = 20
_MOST_LINES = 7
_MOST_ROWS = 24
_MOST_VALUES = 5000
_LONGEST_NAME = 26
_COLOURS = ("cyan", "yellow", "magenta", "green", "blue", "red", "")
_POINTS = "ox+#"
# The bit of each of a Braille character's dots, by row and column.
_DOTS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))
_PLAIN = str.maketrans("░█━┄┊│┤└─┬⠒·", ":#=-||++-+*.")


def chart_lines(plot: Plot, width: int, encoding: str) -> list[Text]:
    """Nothing if the chart would not be readable in characters."""
    if not _suits(plot):
        return []
    sketch = _Sketch(plot, min(width, _WIDEST), encoding)
    return list(sketch.lines()) if sketch.width >= _NARROWEST else []


def _suits(plot: Plot) -> bool:
    marks = [trace.mark for trace in plot.traces]
    if marks.count("points") > len(_POINTS) or sum(len(trace.x) for trace in plot.traces) > _MOST_VALUES:
        return False
    if plot.sideways:
        # A row has room for one bar or interval.
        spans = [row for trace in plot.traces if trace.mark in ("bars", "range") for row in trace.y]
        return len(plot.y.names) <= _MOST_ROWS and len(set(spans)) == len(spans) and "band" not in marks
    return (
        not (plot.x.names or plot.y.names) and marks.count("bars") <= 1 and marks.count("line") <= _MOST_LINES
    )


def _snapped(low: float, high: float, step: float) -> tuple[tuple[float, float], int]:
    """Limits and a height that put each tick in the middle of a row, evenly spaced."""
    row = step / max(round(_HEIGHT * step / (high - low)), 1)
    first, last = round(low / row), round(high / row)
    return ((first - 0.5) * row, (last + 0.5) * row), last - first + 1


class _Sketch:
    def __init__(self, plot: Plot, width: int, encoding: str) -> None:
        self._plot, self._encoding = plot, encoding
        self._x_limits, self._y_limits = plot.limits("x"), plot.limits("y")
        ticks = plot.y.ticks(*self._y_limits, _MOST_ROWS if plot.sideways else 6)
        self._height = len(plot.y.names) or _HEIGHT
        if not plot.sideways and len(ticks) > 1:
            self._y_limits, self._height = _snapped(*self._y_limits, step=float(np.diff(list(ticks))[0]))
        self._left = {int(self._row(at)): self._name(text) for at, text in ticks.items()}
        self._right = self._side_names()
        self._indent = max(map(cell_len, self._left.values()), default=0)
        self.width = (
            width - self._indent - 2 - max((name.cell_len + 1 for name in self._right.values()), default=0)
        )
        self._cells: dict[tuple[int, int], tuple[str, str]] = {}
        self._key: list[Text] = []

    def lines(self) -> Iterator[Text]:
        self._draw()
        if self._plot.y.label and not self._plot.sideways:
            yield Text(showable(self._plot.y.label, self._encoding), style="dim")
        for row in range(self._height):
            name = self._left.get(row, "")
            edge = " " * (self._indent - cell_len(name)) + name + self._glyphs(" ┤" if name else " │")
            cells = (self._cells.get((row, column), (" ", "")) for column in range(self.width))
            yield Text.assemble((edge, "dim"), *cells, " ", self._right.get(row, ""))
        yield from self._x_axis()
        yield from packed(self._key, self._indent + 2 + self.width)

    def _glyphs(self, text: str) -> str:
        return text if self._encoding.startswith("utf") else text.translate(_PLAIN)

    def _name(self, text: str) -> str:
        text = showable(" ".join(text.split()), self._encoding)
        return (
            text
            if cell_len(text) <= _LONGEST_NAME
            else f"{set_cell_size(text, _LONGEST_NAME - 8)}..{text[-6:]}"
        )

    def _row(self, y: float) -> float:
        low, high = self._y_limits
        share = (y - low) / (high - low)
        return min((share if self._plot.sideways else 1 - share) * self._height, self._height - 1e-6)

    def _column(self, x: float) -> float:
        low, high = self._x_limits
        return min((x - low) / (high - low) * self.width, self.width - 1e-6)

    def _of_mark(self, mark: str) -> list[Trace]:
        return [trace for trace in self._plot.traces if trace.mark == mark]

    def _colour(self, trace: Trace) -> str:
        if trace.series and (tone := tone_of(trace.series.name, trace.layer.by or "")):
            return TONE_STYLES[tone]
        series = self._plot.series
        number = (
            series.index(trace.series)
            if trace.series
            else self._of_mark(trace.mark).index(trace) + len(series)
        )
        return _COLOURS[number % len(_COLOURS)]

    def _title(self, trace: Trace) -> str:
        series = (
            trace.series.title if trace.series and (len(self._plot.series) > 1 or not trace.label) else None
        )
        return " ".join(filter(None, (series, trace.label)))

    def _end(self, trace: Trace) -> float | None:
        """The row where a line meets the right edge, if it gets that far."""
        last = np.flatnonzero(np.isfinite(trace.x + trace.y))[-1]
        low, high = self._x_limits
        return self._row(trace.y[last]) if trace.x[last] > high - 0.15 * (high - low) else None

    def _side_names(self) -> dict[int, Text]:
        """Lines are named in their order at the right edge, one to a row, and level guides on their own rows."""
        named = [trace for trace in self._of_mark("line") if self._title(trace)]
        ends = {trace: end for trace in named if (end := self._end(trace)) is not None}
        names: dict[int, list[Text]] = {}
        row = -1
        for number, trace in enumerate(sorted(ends, key=ends.__getitem__)):
            row = max(min(int(ends[trace]), self._height - len(ends) + number), row + 1)
            names[row] = [Text(self._name(self._title(trace)), style=self._colour(trace))]
        for guide in self._plot.guides:
            if guide.axis == "y" and guide.label:
                names.setdefault(int(self._row(guide.at)), []).append(Text(self._name(guide.label), "dim"))
        return {row: Text(", ").join(texts) for row, texts in names.items()}

    def _draw(self) -> None:
        """From the background to the foreground. Several bands would merge, so only a lone one is shaded."""
        if len(bands := self._of_mark("band")) == 1:
            self._draw_boxes(bands[0], "░", "dim")
        for guide in self._plot.guides:
            if guide.axis == "y":
                self._fill(*self._x_limits, guide.at, guide.at, "┄", "dim")
            else:
                self._fill(guide.at, guide.at, *self._y_limits, "┊", "dim")
                self._explain("┊", "dim", guide.label)
        for trace in self._of_mark("bars") + self._of_mark("range"):
            self._draw_boxes(trace, "█" if trace.mark == "bars" else "━", self._colour(trace))
        for trace in self._of_mark("cloud"):
            self._draw_points(trace, "·", "dim")
        points = self._of_mark("points")
        # A cloud of points goes behind, or it would hide the line that runs through it.
        if len(points) == 1 and len(points[0].x) > 2 * self.width:
            self._draw_points(points.pop(), "·", "dim")
        for trace in self._of_mark("line"):
            self._draw_line(trace)
            if self._end(trace) is None:
                self._explain("⠒", self._colour(trace), self._title(trace))
        for glyph, trace in zip(_POINTS, points, strict=False):
            self._draw_points(trace, glyph, f"bold {self._colour(trace) if trace.series else ''}")

    def _draw_points(self, trace: Trace, glyph: str, style: str) -> None:
        for x, y in zip(trace.x, trace.y, strict=True):
            if self._x_limits[0] <= x <= self._x_limits[1] and self._y_limits[0] <= y <= self._y_limits[1]:
                self._fill(x, x, y, y, glyph, style)
        self._explain(glyph, style, self._title(trace))

    def _draw_boxes(self, trace: Trace, glyph: str, style: str) -> None:
        for box in self._boxes(trace):
            self._fill(*box, glyph, style)
        self._explain(glyph, style, trace.label if trace.series else self._title(trace))

    def _boxes(self, trace: Trace) -> Iterator[tuple[float, float, float, float]]:
        if trace.mark == "band":
            edges = np.c_[trace.x, trace.y, trace.upper]
            for start, end in pairwise([*edges, edges[-1]]):
                for x, low, high in self._between(start, end, 1):
                    yield x, x, low, high
        for x, y, upper in zip(trace.x, trace.y, trace.upper, strict=True):
            if trace.mark == "range":
                yield x, upper, y, y
            elif trace.mark == "bars" and (x if self._plot.sideways else y):
                yield (0, x, y, y) if self._plot.sideways else (x, x, 0, y)

    def _between(self, start: np.ndarray, end: np.ndarray, density: int) -> np.ndarray:
        """Points from one to the next, close enough to leave no cell out. Before a gap, the first alone."""
        if not np.isfinite(start + end).all():
            return start[None] if np.isfinite(start).all() else np.empty((0, len(start)))
        reach = max(
            abs(self._column(end[0]) - self._column(start[0])), abs(self._row(end[1]) - self._row(start[1]))
        )
        return np.linspace(start, end, int(reach * density) + 2)

    def _fill(self, left: float, right: float, low: float, high: float, glyph: str, style: str) -> None:
        if np.isfinite([left, right, low, high]).all():
            top, bottom = sorted((int(self._row(low)), int(self._row(high))))
            first, last = sorted((int(self._column(left)), int(self._column(right))))
            for row in range(top, bottom + 1):
                for column in range(first, last + 1):
                    self._cells[row, column] = self._glyphs(glyph), style

    def _draw_line(self, trace: Trace) -> None:
        points, colour = np.c_[trace.x, trace.y], self._colour(trace)
        for start, end in pairwise([*points, points[-1]]):
            for x, y in self._between(start, end, 4):
                (row, down), (column, across) = (
                    divmod(int(self._row(y) * 4), 4),
                    divmod(int(self._column(x) * 2), 2),
                )
                below = ord(self._cells.get((row, column), (" ", ""))[0])
                dots = (below if 0x2800 <= below <= 0x28FF else 0x2800) | _DOTS[down][across]
                self._cells[row, column] = chr(dots) if self._encoding.startswith("utf") else "*", colour

    def _explain(self, glyph: str, style: str, title: str | None) -> None:
        if title:
            entry = Text.assemble((self._glyphs(glyph), style), " ", (showable(title, self._encoding), "dim"))
            if entry.plain not in [other.plain for other in self._key]:
                self._key.append(entry)

    def _x_axis(self) -> Iterator[Text]:
        rule, labels, start = ["─"] * self.width, "", self._indent + 2
        for at, text in self._plot.x.ticks_along(*self._x_limits, self.width - 4).items():
            column = int(self._column(at))
            place = min(start + column - len(text) // 2, start + self.width - len(text))
            if place > len(labels) or not labels:
                rule[column] = "┬"
                labels = labels.ljust(place) + text
        yield Text(self._glyphs(" " * (start - 1) + "└" + "".join(rule)), style="dim")
        yield Text(labels, style="dim")
        if not self._plot.x.plain or self._plot.x.label.casefold() != "year":
            label = showable(self._plot.x.label, self._encoding)
            yield Text(" " * max(start + (self.width - cell_len(label)) // 2, 0) + label, style="dim")
