"""A plot as a picture: its marks within a frame of axes, over a legend.

It is small with large type, so that one drawing suits a paper's column and a phone.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.colors import to_hex

from fishkit_plugins.reports.charts.axis import Axis
from fishkit_plugins.reports.charts.plot import Plot
from fishkit_plugins.reports.figures.annotations import Window
from fishkit_plugins.reports.figures.heatmap import Scale, table_width
from fishkit_plugins.reports.figures.lettering import width_of, wrapped
from fishkit_plugins.reports.figures.marks import Key, Marks
from fishkit_plugins.reports.figures.palette import NEUTRAL
from fishkit_plugins.reports.figures.shapes import (
    LINE_SPACING,
    TYPE_SIZE,
    Fill,
    Label,
    Picture,
    Shape,
    Stroke,
    boxes,
    moved,
    segments,
)

GRID = "#e6e6e6"
# In points.
_PAD, _TICK, _ROW, _SWATCH = 4.0, 3.0, 16.0, 15.0
_LINE = TYPE_SIZE * LINE_SPACING
_CHARACTER = 5.3
_KEY_SIZE = 8.5
_MOST_ROWS = 40


@dataclass(frozen=True)
class Size:
    """The width of the whole picture and the height of its axes, in points. Labels add to the height."""

    width: float
    height: float


FULL, PANEL, SQUARE = Size(345.6, 173), Size(240, 104), Size(250, 190)


@dataclass(frozen=True)
class Ticks:
    labels: dict[float, str]
    slanted: bool = False


def row_ticks(plot: Plot, width: float, height: float) -> Ticks:
    most = _MOST_ROWS if plot.y.names else max(int(height / 24), 5)
    ticks = plot.y.ticks(*plot.limits("y"), most)
    return Ticks({at: wrapped(text, 0.4 * width / _CHARACTER, 2) for at, text in ticks.items()})


def column_ticks(plot: Plot, width: float) -> Ticks:
    ticks, names = plot.x.ticks_along(*plot.limits("x"), int(width / _CHARACTER)), plot.x.names
    if len(ticks) == len(names) or not any(isinstance(key, str) for key in plot.x.categories or ()):
        return Ticks(ticks)
    # Unlike a year, a name cannot be guessed from its neighbours.
    room = int(width / len(names) / _CHARACTER)
    stacked = [wrapped(name, room, 4) for name in names]
    if [text.split() for text in stacked] == [name.split() for name in names]:
        return Ticks(dict(enumerate(stacked)))
    return Ticks({at: wrapped(text, 24, 1) for at, text in plot.x.ticks(0, 1, 20).items()}, slanted=True)


def picture(plot: Plot, size: Size = FULL) -> Picture:
    marks, height = Marks(plot), size.height
    rows = row_ticks(plot, min(size.width, FULL.width), height).labels
    if plot.y.names:
        row = _ROW * (1.5 if any("\n" in name for name in rows.values()) else 1)
        height = max(len(rows) * row, min(36 * len(rows), height), 72)
    y_label = wrapped(plot.y.label, max(height, 125) / _CHARACTER + 2, 3)
    # A label taller than the axes hangs down beside the ticks, so that panels in a row stay level.
    top, overhang = _PAD + 3, max(width_of(y_label, TYPE_SIZE) - height - 6, 0)
    left = _PAD + (_depth(y_label) + 3 if y_label else 0) + _widest(rows) + _TICK + 3
    right = size.width - _PAD - 6
    if size == FULL and (lacking := min(table_width(plot) - (right - left), size.width)) > 0:
        return picture(plot, Size(size.width + lacking, size.height))
    columns = column_ticks(plot, right - left)
    if columns.slanted:
        left = max(left, _PAD + _widest(dict(list(columns.labels.items())[:1])) * math.sqrt(0.5))
    window = Window(plot.limits("x"), plot.limits("y"), right - left, height)
    if columns.labels and not columns.slanted:
        # The last label must not run off the edge.
        at, text = list(columns.labels.items())[-1]
        right -= max(width_of(text, TYPE_SIZE) / 2 - (window.x[1] - at) * window.scale[0] - 8, 0)
        window = Window(window.x, window.y, right - left, height)
    # Amounts rise up the page, and rows run down it.
    scale = window.scale * [1, 1 if plot.y.names else -1]
    shift = np.array([left, top if plot.y.names else top + height]) - window.origin * scale
    xs, ys = (np.array(list(t), float) * scale[n] + shift[n] for n, t in enumerate((columns.labels, rows)))
    bottom = top + height
    shapes: list[Shape] = []
    if marks.gridded:
        grid = segments(xs, top, xs, bottom) if plot.sideways else segments(left, ys, right, ys)
        shapes.append(Stroke(grid, GRID, 0.6))
    shapes += moved(marks.shapes(window), scale, shift)
    frame = np.array([[left, top], [left, bottom], [right, bottom], [np.nan, np.nan]])
    shapes.append(Stroke(np.r_[frame, segments(left - _TICK, ys, left, ys)], NEUTRAL, 0.8))
    shapes += [
        Label(np.array([left - _TICK - 3, y]), t, "right") for y, t in zip(ys, rows.values(), strict=True)
    ]
    shapes.append(Label(np.array([_PAD, top + (height + overhang) / 2]), y_label, down="top", angle=90))
    # Years under a panel need no telling.
    x_label = "" if size == PANEL and plot.x.label.casefold() == "year" else plot.x.label
    floor = _add_columns(shapes, columns, xs, x_label, (left, right), bottom)
    floor = max(floor, bottom + overhang)
    if marks.scale:
        floor = _add_scale(shapes, marks.scale, (left, right), floor + 6)
    floor = _add_legend(shapes, marks.keys, size.width, floor + 2)
    return Picture(size.width, floor + _PAD, [shape for shape in shapes if shape.xy.size])


def _depth(text: str) -> float:
    return _LINE * (text.count("\n") + 1)


def _widest(labels: dict[float, str]) -> float:
    return max((width_of(text, TYPE_SIZE) for text in labels.values()), default=0)


def _add_columns(
    shapes: list[Shape], ticks: Ticks, xs: np.ndarray, label: str, span: tuple[float, float], floor: float
) -> float:
    """Hangs a scale's ticks and label from `floor`. Like the others here, it returns the floor beneath."""
    shapes.append(Stroke(segments(xs, floor, xs, floor + _TICK), NEUTRAL, 0.8))
    floor += _TICK + 3
    for x, text in zip(xs, ticks.labels.values(), strict=True):
        at = np.array([x, floor])
        shapes.append(Label(at, text, "right", angle=45) if ticks.slanted else Label(at, text, down="top"))
    level = max(map(_depth, ticks.labels.values()), default=0)
    floor += _widest(ticks.labels) * math.sqrt(0.5) + 6 if ticks.slanted else level
    if label := wrapped(label, (span[1] - span[0]) / _CHARACTER, 3):
        shapes.append(Label(np.array([sum(span) / 2, floor + 3]), label, down="top"))
        floor += _depth(label) + 3
    return floor


def _add_scale(shapes: list[Shape], scale: Scale, span: tuple[float, float], floor: float) -> float:
    edges, shades = np.linspace(*span, 49), scale.colours((np.arange(48) + 0.5) / 48)
    # Each piece reaches the far end, so that no seam shows.
    shapes += [
        Fill(boxes(x, span[1], floor, floor + 7), to_hex(c)) for x, c in zip(edges, shades, strict=False)
    ]
    ticks = Axis(scale.label).ticks_along(scale.low, scale.high, int((span[1] - span[0]) / _CHARACTER) - 8)
    xs = np.interp(list(ticks), (scale.low, scale.high), span)
    return _add_columns(shapes, Ticks(ticks), xs, scale.label, span, floor + 7)


def _add_legend(shapes: list[Shape], keys: list[Key], width: float, floor: float) -> float:
    """As many keys to a line as fit."""
    room, gap = width - 2 * _PAD, 9
    lines: list[list[tuple[Key, str, float]]] = []
    for key in keys:
        text = wrapped(key.text, (room - _SWATCH) / _CHARACTER, 2)
        taken = _SWATCH + 4 + width_of(text, _KEY_SIZE) + gap
        if not lines or sum(each[2] for each in lines[-1]) + taken - gap > room:
            lines.append([])
        lines[-1].append((key, text, taken))
    left = (width + gap - max((sum(each[2] for each in line) for line in lines), default=0)) / 2
    for line in lines:
        x = left
        for key, text, taken in line:
            shapes += moved(key.shapes, (_SWATCH, 7), (x, floor + 2))
            shapes.append(Label(np.array([x + _SWATCH + 4, floor + 2.4]), text, "left", "top", _KEY_SIZE))
            x += taken
        floor += max(_depth(text) for _, text, _ in line) + 1.5
    return floor
