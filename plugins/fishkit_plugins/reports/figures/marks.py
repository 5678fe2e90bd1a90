"""Draws each kind of mark on matplotlib axes."""

from __future__ import annotations

from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fishkit import number_text
from fishkit_plugins.reports.charts.axis import is_numeric, names_of, numbers
from fishkit_plugins.reports.charts.plot import Plot, Series, Trace
from fishkit_plugins.reports.figures.palette import COLOURS, Entry, Look, Palette

_BAND_OPACITY = 0.18
# Beyond this, marks become a picture within the vector file, which would otherwise be huge.
_MOST_VECTORS = 5000
_MOST_WRITTEN_CELLS = 8
_OTHERS = "#bbbbbb"


def draw_traces(axes: Axes, plot: Plot, palette: Palette) -> None:
    traces = [trace for trace in plot.traces if trace.mark != "heatmap"]
    dense = sum(len(trace.x) for trace in traces) > _MOST_VECTORS
    slots, shifts = _bar_slots(plot), _row_shifts(plot)
    for trace in traces:
        look, rows = palette.look(trace), trace.y + shifts.get(trace.series, 0)
        artists: list[Artist]
        if trace.mark == "bars":
            artists = [axes.add_collection(_bars(plot, trace, slots[trace], look), autolim=False)]
        elif trace.mark == "band":
            shade = {"color": look.colour, "alpha": _BAND_OPACITY / (3 if look.faint else 1), "linewidth": 0}
            artists = [axes.fill_between(trace.x, trace.y, trace.upper, **shade)]  # type: ignore[arg-type]
            alone = _alone(trace.x + trace.y + trace.upper)
            if alone.any():
                axes.vlines(trace.x[alone], trace.y[alone], trace.upper[alone], look.colour, alpha=0.3, lw=4)
        elif trace.mark == "range":
            spans = np.stack([np.c_[trace.x, rows], np.c_[trace.upper, rows]], axis=1)
            lines = LineCollection(list(spans), colors=look.colour, linewidths=2.5, alpha=0.55)
            artists = [axes.add_collection(lines, autolim=False)]
            cut = trace.upper == plot.ceiling
            axes.add_line(
                Line2D(trace.upper[cut], rows[cut], color=look.colour, marker=">", linestyle="none")
            )
        else:
            style = _line_style(trace.mark, look)
            alone = _alone(trace.x + trace.y)
            if trace.mark == "line" and alone.any():
                style |= {"marker": "o", "markersize": 2.5, "markevery": alone.tolist()}
            elif len(trace.x) > 200:
                style |= {"markersize": 2.5, "markeredgewidth": 0}
            elif dense and trace.mark == "points":
                # A few points would be lost among thousands.
                style |= {"markersize": 7, "markeredgecolor": "black", "markeredgewidth": 1, "zorder": 4}
            artists = [axes.add_line(Line2D(trace.x, rows, **style))]
        for artist in artists:
            artist.set(rasterized=dense, in_layout=False, clip_on=False)


def swatch(entry: Entry) -> tuple[Artist, ...]:
    """The legend's picture of an entry."""
    look = entry.look
    return tuple(
        Patch(color=look.colour, alpha=_BAND_OPACITY if mark == "band" else None, linewidth=0)
        if mark in ("band", "bars")
        else Line2D([], [], **_line_style(mark, look))
        for mark in entry.marks
    )


def draw_heatmap(axes: Axes, plot: Plot, trace: Trace) -> ScalarMappable | list[Entry]:
    """Returns what explains the colours: a scale for numbers, or legend entries for categories."""
    assert trace.value is not None
    numeric = is_numeric(trace.value)
    values, entries = (numbers(trace.value), []) if numeric else _coded(trace.value)
    known = np.isfinite(trace.x + trace.y + values)
    grid = np.full((len(plot.y.names), len(plot.x.names)), np.nan)
    grid[trace.y[known].astype(int), trace.x[known].astype(int)] = values[known]
    colours: dict[str, Any] = {"cmap": "viridis"}
    if numeric and plot.scale:
        colours |= {"vmin": plot.scale[0], "vmax": plot.scale[1]}
    if entries:
        listed = ListedColormap([entry.look.colour for entry in entries])
        colours = {"cmap": listed, "vmin": -0.5, "vmax": len(entries) - 0.5}
    edges = [np.arange(size + 1) - 0.5 for size in grid.shape[::-1]]
    ruled = max(grid.shape) <= 60
    mesh = axes.pcolormesh(*edges, grid, edgecolors="white" if ruled else "none", linewidth=0.3, **colours)
    mesh.set_rasterized(grid.size > 600)
    if numeric and max(grid.shape) <= _MOST_WRITTEN_CELLS:
        light = np.asarray(mesh.norm(grid)) > 0.55
        for row, column in np.argwhere(np.isfinite(grid)):
            ink = "black" if light[row, column] else "white"
            axes.text(
                column, row, number_text(grid[row, column], 2), color=ink, ha="center", va="center", size=8
            )
    return mesh if numeric and known.any() else entries


def _coded(categories: pd.Series) -> tuple[np.ndarray, list[Entry]]:
    """The commonest categories get a colour each, in the order of the alphabet, and the rest share grey."""
    found = list(categories.dropna().astype(object).value_counts().index)
    named = sorted(found if len(found) <= len(COLOURS) else found[: len(COLOURS) - 1], key=str)
    names = names_of(str(categories.name), named)
    entries = [Entry(name, ("bars",), Look(colour)) for name, colour in zip(names, COLOURS, strict=False)]
    if len(found) > len(named):
        entries.append(Entry(f"{len(found) - len(named)} others", ("bars",), Look(_OTHERS)))
    codes = dict.fromkeys(found, len(named)) | {category: code for code, category in enumerate(named)}
    return np.array([codes.get(value, np.nan) for value in categories.tolist()], dtype=float), entries


def _line_style(mark: str, look: Look) -> dict[str, Any]:
    style: dict[str, Any] = {"color": look.colour, "alpha": 0.35 if look.faint else None}
    if mark == "points":
        outline = {"markeredgecolor": "white", "markeredgewidth": 0.4}
        return style | outline | {"linestyle": "none", "marker": look.marker, "markersize": 5, "zorder": 3}
    if mark == "range":
        return style | {"linewidth": 2.5, "alpha": 0.55}
    return style | {"linestyle": look.dash, "linewidth": 0.7 if look.faint else 1.5}


def _alone(values: np.ndarray) -> np.ndarray:
    """The values between two gaps, which a line would leave unseen."""
    known = np.pad(np.isfinite(values), 1)
    return known[1:-1] & ~known[:-2] & ~known[2:]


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


def _bars(plot: Plot, trace: Trace, slot: tuple[float, float], look: Look) -> PolyCollection:
    places, sizes = (trace.y, trace.x) if plot.sideways else (trace.x, trace.y)
    known = np.isfinite(places + sizes)
    across = np.add.outer(places[known], np.repeat(slot, 2))
    along = np.outer(sizes[known], [0, 1, 1, 0])
    corners = np.stack([along, across] if plot.sideways else [across, along], axis=-1)
    return PolyCollection(list(corners), facecolors=look.colour, linewidths=0)
