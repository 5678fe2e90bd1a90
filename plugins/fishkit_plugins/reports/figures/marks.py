"""Each kind of mark as shapes, in the coordinates of the data."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from fishkit_plugins.reports.charts.plot import Plot, Series, Trace
from fishkit_plugins.reports.figures.annotations import Window, point_names, quadrant_shares, quadrants
from fishkit_plugins.reports.figures.heatmap import Scale, cell_texts, heatmap
from fishkit_plugins.reports.figures.palette import COLOURS, INK, NEUTRAL, Look, Palette
from fishkit_plugins.reports.figures.shapes import Dots, Fill, Shape, Stroke, boxes, runs, segments

_BAND_OPACITY = 0.2
_GUIDE_DASHES = ((5, 3), (1, 2), (6, 2, 1, 2))
_MANY_POINTS, _DENSE = 200, 5000
# From back to front. Guides lie just above depth 0.
_DEPTHS = {"band": 0, "cloud": 0, "bars": 0, "paths": 1, "range": 2, "line": 2, "points": 3}
_ACROSS, _MIDDLE, _WHOLE = np.array([[0, 0.5], [1, 0.5]]), np.array([[0.5, 0.5]]), boxes(0, 1, 0, 1)


@dataclass(frozen=True)
class Key:
    """A line of the legend. Its shapes lie in a unit square."""

    text: str
    shapes: list[Shape]


class Marks:
    """What a plot draws within its axes, and the `keys` and `scale` that explain it."""

    def __init__(self, plot: Plot) -> None:
        self._plot, self._palette = plot, Palette(plot)
        self._traces = sorted((trace for trace in plot.traces if trace.mark != "heatmap"), key=_depth)
        self._slots, self._shifts = _bar_slots(plot), _row_shifts(plot)
        # On a Kobe plot, a layer of one point is a year. The last is the status, which must stand out.
        lone = [t for t in self._traces if t.mark == "points" and len(t.x) == 1 and not (t.series or t.text)]
        self._years = lone if plot.chart.quadrants else []
        self._cells: list[Shape] = []
        self.scale: Scale | None = None
        entries = self._palette.legend(named_in_place=self._years)
        self._heatmaps = [trace for trace in plot.traces if trace.mark == "heatmap"]
        for trace in self._heatmaps:
            cells, categories, self.scale = heatmap(plot, trace)
            self._cells += cells
            entries += categories
        self.keys = [Key(entry.text, [_sample(m, entry.look) for m in entry.marks]) for entry in entries]
        for guide, line in zip(plot.guides, self._guide_lines(), strict=True):
            if guide.label:
                self.keys.append(Key(guide.label, [*[Fill(_WHOLE, NEUTRAL, 0.13)] * bool(guide.band), line]))

    @property
    def gridded(self) -> bool:
        return not (self._plot.chart.quadrants or self._heatmaps)

    def shapes(self, window: Window) -> list[Shape]:
        plot = self._plot
        drawn = [(_depth(t), shape) for t in self._traces for shape in self._shapes(t, window)]
        named = [replace(t, text=[t.label]) for t in self._years[::-1] if t.label]
        named += [trace for trace in self._traces if trace.mark == "points" and trace.text]
        guides = list(self._guides(window))
        shares = quadrant_shares(plot, window) if plot.chart.quadrants else []
        return [
            *(quadrants(window) if plot.chart.quadrants else ()),
            *self._cells,
            *(label for trace in self._heatmaps for label in cell_texts(plot, trace, window)),
            *(shape for shape in guides if isinstance(shape, Fill)),
            *(shape for depth, shape in drawn if not depth),
            *(shape for shape in guides if isinstance(shape, Stroke)),
            *(shape for depth, shape in drawn if depth),
            *shares,
            *point_names(named, plot, window, shares, bold=bool(self._years)),
        ]

    def _shapes(self, trace: Trace, window: Window) -> Iterator[Shape]:
        look = self._palette.look(trace)
        xy = np.c_[trace.x, trace.y + self._shifts.get(trace.series, 0)]
        sample = _sample(trace.mark, look)
        if trace.mark == "bars":
            yield replace(sample, xy=_bars(self._plot, trace, self._slots[trace]))
        elif trace.mark == "band":
            for x, low, high in (run.T for run in runs(np.c_[xy, trace.upper])):
                if len(x) == 1:
                    yield Stroke(segments(x, low, x, high), look.colour, 4, opacity=0.3)
                else:
                    yield replace(sample, xy=np.c_[np.r_[x, x[::-1]], np.r_[low, high[::-1]]][None])
        elif trace.mark == "range":
            yield replace(sample, xy=segments(xy[:, 0], xy[:, 1], trace.upper, xy[:, 1]))
            yield Dots(np.c_[trace.upper, xy[:, 1]][trace.upper == self._plot.ceiling], look.colour, ">")
        elif trace.mark == "paths":
            yield replace(sample, xy=np.where(window.holds(xy)[:, None], xy, np.nan))
        elif trace.mark == "line":
            yield replace(sample, xy=xy)
            # A value between two gaps would be unseen.
            alone = [run[0] for run in runs(xy) if len(run) == 1]
            yield Dots(np.reshape(alone, (-1, 2)), look.colour, size=3)
        else:
            yield self._dots(trace, xy[window.holds(xy)], look)

    def _dots(self, trace: Trace, xy: np.ndarray, look: Look) -> Dots:
        if trace in self._years:
            last = trace is self._years[-1]
            return (
                Dots(xy, COLOURS[0], size=11, edge="#ffffff")
                if last
                else Dots(xy, "#ffffff", size=6, edge=INK)
            )
        if trace.mark == "cloud":
            return Dots(xy, look.colour, size=2.4, opacity=0.25)
        opacity = 0.35 if look.faint else 1.0
        if len(xy) > _MANY_POINTS:
            return Dots(xy, look.colour, look.marker, 2.5, min(opacity, 0.5 if look.colour == INK else 1))
        if sum(len(each.x) for each in self._traces if each.mark == "points") > _DENSE:
            # A few points would be lost among thousands.
            return Dots(xy, look.colour, look.marker, 7, opacity, INK)
        return Dots(xy, look.colour, look.marker, 4.6, opacity, "#ffffff")

    def _guide_lines(self) -> Iterator[Stroke]:
        """Guides are named in the legend, where a name cannot lie over the data."""
        named = 0
        for guide in self._plot.guides:
            dash = _GUIDE_DASHES[named % len(_GUIDE_DASHES)] if guide.label else ()
            named += bool(guide.label)
            yield Stroke(_ACROSS, INK if guide.label else NEUTRAL, 1 if guide.label else 0.6, dash)

    def _guides(self, window: Window) -> Iterator[Shape]:
        for guide, line in zip(self._plot.guides, self._guide_lines(), strict=True):
            own, other = (window.x, window.y) if guide.axis == "x" else (window.y, window.x)
            order = 1 if guide.axis == "x" else -1
            if guide.band:
                low, high = np.clip(guide.band, *own)
                yield Fill(boxes(low, high, *other)[..., ::order], NEUTRAL, 0.13)
            yield replace(line, xy=np.c_[[guide.at] * 2, other][:, ::order])


def _depth(trace: Trace) -> int:
    """A crowd of points goes behind, or it would hide the line that runs through it."""
    return 1 if trace.mark == "points" and len(trace.x) > _MANY_POINTS else _DEPTHS[trace.mark]


def _sample(mark: str, look: Look) -> Shape:
    """How a mark looks, as the legend shows it."""
    if mark == "band":
        return Fill(_WHOLE, look.colour, _BAND_OPACITY / (3 if look.faint else 1))
    if mark in ("bars", "heatmap"):
        return Fill(_WHOLE, look.colour, 0.7 if mark == "bars" else 1)
    if mark == "range":
        return Stroke(_ACROSS, look.colour, 2.5, opacity=0.55)
    if mark in ("line", "paths"):
        return Stroke(_ACROSS, look.colour, *((0.7, look.dash, 0.55) if look.faint else (1.6, look.dash, 1)))
    return Dots(_MIDDLE, look.colour, look.marker, 3 if mark == "cloud" else 4.6, 0.45 if look.faint else 1)


def _shares_places(plot: Plot, traces: list[Trace]) -> bool:
    places = [place for trace in traces for place in set((trace.y if plot.sideways else trace.x).tolist())]
    return len(set(places)) < len(places)


def _row_shifts(plot: Plot) -> dict[Series | None, float]:
    """Series that share a row stand a little apart in it."""
    layers = groupby(plot.traces, key=lambda trace: trace.layer)
    if not (plot.sideways and any(_shares_places(plot, list(traces)) for _, traces in layers)):
        return {}
    return {series: 0.7 * ((n + 0.5) / len(plot.series) - 0.5) for n, series in enumerate(plot.series)}


def _bar_slots(plot: Plot) -> dict[Trace, tuple[float, float]]:
    """Where each trace's bars start and end, from the place they stand at. Rivals stand side by side."""
    bars = [trace for trace in plot.traces if trace.mark == "bars"]
    count = len(bars) if _shares_places(plot, bars) else 1
    edges = np.linspace(-0.4, 0.4, count + 1) * plot.bar_spacing()
    return {trace: (edges[n % count], edges[n % count + 1]) for n, trace in enumerate(bars)}


def _bars(plot: Plot, trace: Trace, slot: tuple[float, float]) -> np.ndarray:
    places, sizes = (trace.y, trace.x) if plot.sideways else (trace.x, trace.y)
    known = np.isfinite(places + sizes)
    upright = boxes(places[known] + slot[0], places[known] + slot[1], 0, sizes[known])
    return upright[..., ::-1] if plot.sideways else upright
