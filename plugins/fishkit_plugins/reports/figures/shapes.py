"""The four shapes that every figure is made of. Widths, sizes and dashes are in points.

Building a matplotlib figure takes some 100 ms, and a comparison has dozens. So a chart becomes shapes once,
which are then written as SVG, painted as PNG, or put on matplotlib axes for whoever wants those.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fishkit_plugins.reports.figures.palette import INK

TYPE_SIZE = 9.0
LINE_SPACING = 1.2
_CAPITAL_HEIGHT = 0.73


@dataclass(frozen=True, eq=False)
class Stroke:
    """A line through `xy`, of shape (points, 2). NaN breaks it."""

    xy: np.ndarray
    colour: str
    width: float = 1.5
    dash: tuple[float, ...] = ()
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Fill:
    """Polygons of one colour, in an array of shape (polygons, corners, 2)."""

    xy: np.ndarray
    colour: str
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Dots:
    """One of matplotlib's markers at each of `xy`, with an `edge` of another colour."""

    xy: np.ndarray
    colour: str
    marker: str = "o"
    size: float = 5.0
    opacity: float = 1.0
    edge: str | None = None

    @property
    def edge_width(self) -> float:
        return self.size / 9 if self.edge else 0.0


@dataclass(frozen=True, eq=False)
class Label:
    """Text at the point `xy`, turned anticlockwise by `angle` degrees."""

    xy: np.ndarray
    text: str
    across: Literal["left", "center", "right"] = "center"
    down: Literal["top", "center", "bottom"] = "center"
    size: float = TYPE_SIZE
    colour: str = INK
    bold: bool = False
    angle: float = 0.0

    def baselines(self) -> Iterator[tuple[str, float]]:
        """Each line, and how far its baseline is below the point."""
        lines = self.text.split("\n")
        height = self.size * (_CAPITAL_HEIGHT + LINE_SPACING * (len(lines) - 1))
        first = self.size * _CAPITAL_HEIGHT - height * {"top": 0, "center": 0.5, "bottom": 1}[self.down]
        return ((line, first + n * LINE_SPACING * self.size) for n, line in enumerate(lines) if line)


Shape = Stroke | Fill | Dots | Label


@dataclass(frozen=True)
class Picture:
    """Shapes from back to front, in points from the top left corner."""

    width: float
    height: float
    shapes: Sequence[Shape]


def moved(shapes: Sequence[Shape], scale: ArrayLike, shift: ArrayLike) -> list[Shape]:
    return [replace(shape, xy=shape.xy * np.asarray(scale) + np.asarray(shift)) for shape in shapes]


def boxes(left: ArrayLike, right: ArrayLike, low: ArrayLike, high: ArrayLike) -> np.ndarray:
    """Rectangles, for a Fill."""
    corners = np.broadcast_arrays(left, low, left, high, right, high, right, low)
    return np.stack(corners, axis=-1).reshape(-1, 4, 2).astype(float)


def segments(x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike) -> np.ndarray:
    """Separate straight lines, for a Stroke."""
    return np.stack(np.broadcast_arrays(x0, y0, x1, y1, np.nan, np.nan), axis=-1).reshape(-1, 2)


def runs(values: np.ndarray) -> list[np.ndarray]:
    """The stretches of rows that have no NaN."""
    known = np.pad(np.isfinite(values).all(axis=1), 1)
    edges = np.flatnonzero(known[1:] != known[:-1])
    return [values[start:end] for start, end in edges.reshape(-1, 2)]
