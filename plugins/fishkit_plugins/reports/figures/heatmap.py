"""Heatmaps, and the shaded tables that they become when their cells are written in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap, Normalize, to_hex

from fishkit import number_text
from fishkit_plugins.reports.charts.axis import is_numeric, names_of, numbers
from fishkit_plugins.reports.charts.plot import Plot, Trace
from fishkit_plugins.reports.content.cells import printable
from fishkit_plugins.reports.figures.annotations import Window
from fishkit_plugins.reports.figures.lettering import width_of
from fishkit_plugins.reports.figures.palette import COLOURS, INK, Entry, Look
from fishkit_plugins.reports.figures.shapes import Fill, Label, boxes

_MOST_RULED = 60
_MOST_WRITTEN = 8
# The size of a cell's text, and the share of its width that the text may take.
_CELL_TYPE, _FILLED = 8.0, 0.88
_OTHERS = "#bbbbbb"
# Pale enough for black type on every cell.
_TABLE_SHADES = ListedColormap(colormaps["Blues"](np.linspace(0.03, 0.55, 64)))


@dataclass(frozen=True)
class Scale:
    """The colours of amounts from `low` to `high`."""

    label: str
    colours: Colormap
    low: float
    high: float


def heatmap(plot: Plot, trace: Trace) -> tuple[list[Fill], list[Entry], Scale | None]:
    """The cells, and what explains their colours: legend entries for categories, or a scale for amounts."""
    colours, entries, scale = _coloured(plot, trace)
    known = np.isfinite(trace.x + trace.y) & (colours[:, 3] > 0)
    half = 0.485 if max(len(plot.x.names), len(plot.y.names)) <= _MOST_RULED else 0.52
    cells = boxes(trace.x - half, trace.x + half, trace.y - half, trace.y + half)[known]
    shades, which = np.unique(colours[known], axis=0, return_inverse=True)
    fills = [Fill(cells[which.ravel() == number], to_hex(shade)) for number, shade in enumerate(shades)]
    # A table's numbers speak for themselves, and its shades may be on a scale of each column's own.
    return fills, entries, None if trace.text else scale


def table_width(plot: Plot) -> float:
    """The points that a shaded table needs, for its cells to be read."""
    texts = {text for trace in plot.traces if trace.mark == "heatmap" for text in trace.text or ()}
    return len(plot.x.names) * max((width_of(text, _CELL_TYPE) for text in texts), default=0) / _FILLED


def cell_texts(plot: Plot, trace: Trace, window: Window) -> list[Label]:
    """Nothing unless every cell has room."""
    assert trace.value is not None
    texts = trace.text or []
    if not texts and is_numeric(trace.value) and max(len(plot.x.names), len(plot.y.names)) <= _MOST_WRITTEN:
        texts = ["" if np.isnan(value) else number_text(value, 2) for value in numbers(trace.value)]
    width, height = window.scale
    size = min(
        _CELL_TYPE, 0.9 * height, _FILLED * width / max([0.01, *(width_of(text, 1) for text in set(texts))])
    )
    if not texts or size < 5:
        return []
    colours = _coloured(plot, trace)[0]
    dark = (colours[:, :3] @ [0.3, 0.59, 0.11] < 0.5) & (colours[:, 3] > 0)
    return [
        Label(np.array([x, y]), text, size=size, colour="#ffffff" if on_dark else INK)
        for x, y, text, on_dark in zip(trace.x, trace.y, texts, dark, strict=True)
        if text and np.isfinite(x + y)
    ]


def _coloured(plot: Plot, trace: Trace) -> tuple[np.ndarray, list[Entry], Scale | None]:
    """Red, green, blue and opacity for each cell. A missing value is clear."""
    assert trace.value is not None
    if not is_numeric(trace.value):
        codes, entries = _coded(plot, trace.value)
        listed = ListedColormap([entry.look.colour for entry in entries])
        return listed((codes + 0.5) / len(entries)), entries, None
    if plot.scale is None:
        return np.zeros((len(trace.x), 4)), [], None
    low, high = plot.scale
    label = trace.label or printable(plot.words.heading(str(trace.value.name), trace.layer.table))
    shades = _TABLE_SHADES if trace.text else colormaps["viridis"]
    scale = Scale(label, shades, low, high if high > low else low + (abs(low) or 1))
    return shades(Normalize(scale.low, scale.high)(numbers(trace.value))), [], scale


def _coded(plot: Plot, categories: pd.Series) -> tuple[np.ndarray, list[Entry]]:
    """The commonest categories get a colour each, in the order of the alphabet, and the rest share grey."""
    found = list(categories.dropna().astype(object).value_counts().index)
    named = sorted(found if len(found) <= len(COLOURS) else found[: len(COLOURS) - 1], key=str)
    names = names_of(str(categories.name), named, plot.words)
    entries = [Entry(name, ("heatmap",), Look(colour)) for name, colour in zip(names, COLOURS, strict=False)]
    if len(found) > len(named):
        entries.append(Entry(f"{len(found) - len(named)} others", ("heatmap",), Look(_OTHERS)))
    codes = dict.fromkeys(found, len(named)) | {category: code for code, category in enumerate(named)}
    return np.array([codes.get(value, np.nan) for value in categories.tolist()], dtype=float), entries
