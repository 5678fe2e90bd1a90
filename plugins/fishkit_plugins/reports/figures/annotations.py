"""What is placed by the room that there is: a Kobe plot's quadrants and their shares, and points' names."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fishkit import percent_text
from fishkit_plugins.reports.charts.plot import Plot, Trace
from fishkit_plugins.reports.figures.lettering import width_of, wrapped
from fishkit_plugins.reports.figures.shapes import Fill, Label, boxes

# The customary colours, paled, by the corner that each lies in: right or left, and top or bottom.
_QUADRANTS = {"green": (1, 0), "red": (0, 1), "yellow": (0, 0), "orange": (1, 1)}
_TINTS = {"green": "#c2e7da", "red": "#f2bdb6", "yellow": "#fcf8d2", "orange": "#fbdcb0"}
_SIDES: tuple[Literal["left"], Literal["right"]] = ("left", "right")
_NAME_SIZE = 8.0
_MOST_TRIED = 300
# Where a name may stand beside its point, best first.
_DIRECTIONS = ((1, 0), (-1, 0), (0, 1), (0, -1), (-1, -1), (1, -1), (-1, 1), (1, 1))


@dataclass(frozen=True)
class Window:
    """The limits of the axes, and their size in points."""

    x: tuple[float, float]
    y: tuple[float, float]
    width: float
    height: float

    @property
    def origin(self) -> np.ndarray:
        return np.array([self.x[0], self.y[0]])

    @property
    def scale(self) -> np.ndarray:
        """Points to a unit of each axis."""
        return np.array([self.width / (self.x[1] - self.x[0]), self.height / (self.y[1] - self.y[0])])

    def holds(self, xy: np.ndarray) -> np.ndarray:
        return np.asarray(((xy >= self.origin) & (xy <= [self.x[1], self.y[1]])).all(axis=1))


def quadrants(window: Window) -> list[Fill]:
    return [
        Fill(boxes(1, window.x[right], 1, window.y[top]), _TINTS[colour])
        for colour, (right, top) in _QUADRANTS.items()
    ]


def quadrant_shares(plot: Plot, window: Window) -> list[Label]:
    shares, labels = plot.shares(), []
    for colour, (right, top) in _QUADRANTS.items() if shares else ():
        corner = np.array([window.width - 4 if right else 4, window.height - 5 if top else 5])
        # Draws can never show a quadrant to be certain, or impossible.
        text = percent_text(min(max(shares.get(colour, 0), 0.001), 0.999))
        at = window.origin + corner / window.scale
        labels.append(Label(at, text, _SIDES[right], "top" if top else "bottom", bold=True))
    return labels


def point_names(
    traces: Sequence[Trace], plot: Plot, window: Window, written: Sequence[Label], bold: bool
) -> list[Label | Fill]:
    """Each name where it covers no point and no other name. Lonely points have the first choice.

    With `bold`, the first is the one to look at, and is named on a plate, even if that covers something.
    """
    names = [wrapped(text, 24, 1) for trace in traces for text in trace.text or ()]
    if not names:
        return []

    def in_points(some: Sequence[Trace]) -> np.ndarray:
        return (np.concatenate([np.c_[t.x, t.y] for t in some]) - window.origin) * window.scale

    places, points = in_points(traces), in_points([t for t in plot.traces if t.mark == "points"])
    # Each obstacle is its centre, and half its width and height.
    taken = np.c_[points, np.full_like(points, 2.5)]
    for label in written:
        taken = np.vstack([taken, [*(label.xy - window.origin) * window.scale, 26, label.size]])
    order = np.flatnonzero(np.isfinite(places).all(axis=1))[:_MOST_TRIED]
    if not bold:
        crowding = [(np.abs(points - places[n]) < 20).all(axis=1).sum() for n in order]
        order = order[np.argsort(crowding, kind="stable")]
    labels: list[Label | Fill] = []
    corner = np.array([window.width, window.height])
    for number in order.tolist():
        first = bold and number == 0
        size = 9 if first else _NAME_SIZE
        half = np.array([width_of(names[number], size, first), size]) / 2
        directions = np.array(_DIRECTIONS[::-1] if first else _DIRECTIONS)
        centres = places[number] + directions * (half + (7.5 if first else 4.5))
        centres = centres[((centres >= half) & (centres <= corner - half)).all(axis=1)]
        covers = (np.abs(centres[:, None] - taken[:, :2]) < half + taken[:, 2:]).all(axis=2).any(axis=1)
        for centre in [*centres[~covers], *(centres if first else ())][:1]:
            taken = np.vstack([taken, [*centre, *half + 0.5]])
            at, (across, up) = window.origin + centre / window.scale, np.add(half, [2, 1]) / window.scale
            labels += [Fill(boxes(-across, across, -up, up) + at, "#ffffff", 0.85)] * first
            labels.append(Label(at, names[number], size=size, bold=first))
    return labels
