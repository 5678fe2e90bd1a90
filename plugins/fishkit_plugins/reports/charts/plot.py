"""A chart resolved against its tables: the numbers that figures and the console both draw."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Chart, Guide, Layer, Result, number_text
from fishkit_plugins.reports.charts.axis import Axis, is_numeric, label_text, names_of, numbers
from fishkit_plugins.reports.content.cells import is_identifier, is_year, printable, value_text
from fishkit_plugins.reports.content.words import Words

_MARGIN = 0.04
# Upright bars have room for about this many characters of labels.
_LABEL_ROOM = 48
# An interval that reaches this many times the largest estimate is cut at the second multiple.
_RUNAWAY = {"range": (20, 4), "band": (3, 2.5)}
# A cloud may stretch a Kobe plot this far, beyond which its quadrants could not be seen.
_KOBE_REACH = 4
# The axes hold this share of a cloud or of single paths, whose tails would otherwise set the scale.
_BULK = 0.98


@dataclass(frozen=True)
class Series:
    """One value of a layer's `by` column. `order` is that value if it is an amount or a year."""

    by: str
    name: str
    order: float | None

    @classmethod
    def of(cls, by: str, key: Any, ordered: bool, words: Words) -> Series:
        heading = printable(words.heading(by))
        heading = heading[:1].lower() + heading[1:] if heading[1:2].islower() else heading
        return cls(heading, names_of(by, [key], words)[0], float(key) if ordered and pd.notna(key) else None)

    @property
    def title(self) -> str:
        """A bare number says little, so it gets its column's name."""
        bare = self.order is not None or self.name.isdigit() or self.name in ("yes", "no")
        return f"{self.by} {self.name}" if bare else self.name


@dataclass(frozen=True, eq=False)
class Trace:
    """One series of one layer, in axis positions. NaN is a gap."""

    layer: Layer
    series: Series | None
    label: str | None
    x: np.ndarray
    y: np.ndarray
    upper: np.ndarray
    value: pd.Series | None
    text: list[str] | None

    @property
    def mark(self) -> str:
        return self.layer.mark


@dataclass(frozen=True, eq=False)
class Plot:
    """`peers` names the series in the chart's tables, drawn or not. `ceiling` is where intervals were cut.

    `scale` spans a heatmap's whole column, so that charts of its parts give one colour to one amount.
    """

    chart: Chart
    x: Axis
    y: Axis
    traces: list[Trace]
    guides: list[Guide]
    peers: list[str]
    words: Words
    scale: tuple[float, float] | None = None
    ceiling: float = math.inf

    @property
    def sideways(self) -> bool:
        """Whether amounts run along x, with a row for each category."""
        return self.y.categories is not None and self.x.categories is None

    @cached_property
    def series(self) -> list[Series]:
        return list(dict.fromkeys(trace.series for trace in self.traces if trace.series))

    def shares(self) -> Mapping[str, float]:
        """Each quadrant's share of the draws, by its colour on a Kobe plot."""
        clouds = [np.c_[trace.x, trace.y] for trace in self.traces if trace.mark == "cloud"]
        if self.chart.shares or not clouds:
            return self.chart.shares
        draws = np.concatenate(clouds)
        x, y = draws[np.isfinite(draws).all(axis=1)].T
        low, heavy = x < 1, y > 1
        within = {"green": ~low & ~heavy, "yellow": low & ~heavy, "orange": ~low & heavy, "red": low & heavy}
        return {colour: float(inside.mean()) for colour, inside in within.items()}

    def bar_spacing(self) -> float:
        places = [trace.y if self.sideways else trace.x for trace in self.traces if trace.mark == "bars"]
        steps = np.diff(np.unique(np.concatenate([np.empty(0), *places])))
        numeric = (self.y if self.sideways else self.x).categories is None
        return float(np.nanmin(steps)) if numeric and np.isfinite(steps).any() else 1.0

    def limits(self, name: str) -> tuple[float, float]:
        axis = self.x if name == "x" else self.y
        if axis.categories is not None:
            return -0.5, len(axis.categories) - 0.5
        amounts = name == ("x" if self.sideways else "y")
        bars = any(trace.mark == "bars" for trace in self.traces)
        parts = [_extent(trace, name, self.chart.quadrants) for trace in self.traces]
        parts += [trace.upper for trace in self.traces if trace.mark == {"x": "range", "y": "band"}[name]]
        parts.append([guide.at for guide in self.guides if guide.axis == name])
        if self.chart.quadrants:
            parts.append([0, 1.5])
        elif amounts and (bars or self.chart.from_zero):
            parts.append([0])
        values = np.concatenate(parts)
        # A guide's band may stretch the axis by half, and runs off it beyond that.
        bands = [end for guide in self.guides if guide.axis == name for end in guide.band or ()]
        reach = (np.nanmax(values) - np.nanmin(values)) / 2
        values = np.append(values, np.clip(bands, np.nanmin(values) - reach, np.nanmax(values) + reach))
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        # A constant, give or take rounding, must not be magnified into a trend.
        flat = high - low <= 1e-9 * abs(high)
        margin = (1.0 if axis.plain or not high else abs(high) / 10) if flat else (high - low) * _MARGIN
        if bars and not amounts:
            margin = max(margin, 0.6 * self.bar_spacing())
        grounded = low == 0 and (amounts or self.chart.quadrants)
        runs_off = name == "y" and not self.sideways and high >= self.ceiling
        return (0.0 if grounded else low - margin), self.ceiling if runs_off else high + margin


def _extent(trace: Trace, name: str, kobe: bool) -> Any:
    values = getattr(trace, name)
    if trace.mark == "cloud" or (trace.mark, name) == ("paths", "y"):
        bulk = np.nanquantile(values, [(1 - _BULK) / 2, (1 + _BULK) / 2])
        return np.minimum(bulk, _KOBE_REACH) if kobe else bulk
    return values


def resolve(chart: Chart, result: Result) -> Plot | None:
    """None if the chart has nothing to draw. Raises ValueError if it makes no sense."""
    tables, words = result.tables, Words.of(result)
    layers = [(layer, rows) for layer in chart.layers if len(rows := _rows(layer, tables[layer.table]))]
    marks = {layer.mark for layer, _ in layers}
    x = Axis.of(chart.x_label, [rows[layer.x] for layer, rows in layers], "heatmap" in marks, words)
    y = Axis.of(
        chart.y_label, [rows[layer.y] for layer, rows in layers], bool(marks & {"heatmap", "range"}), words
    )
    traces = [trace for layer, rows in layers for trace in _traces(layer, rows, x, y, words)]
    traces = [trace for trace in traces if np.isfinite(trace.x + trace.y).any()]
    # A band of no width cannot be seen, and naming it would claim an uncertainty that was not worked out.
    traces = [trace for trace in traces if not _is_flat_band(trace)] or traces
    if not traces:
        return None
    guides = [
        replace(guide, label=guide.label and label_text(guide.label))
        for guide in chart.guides
        if math.isfinite(guide.at)
    ]
    if chart.quadrants:
        guides += [Guide(name, 1) for name in ("x", "y") if (name, 1) not in [(g.axis, g.at) for g in guides]]
    splits = {(trace.layer.table, trace.layer.by) for trace in traces if trace.series}
    peers = {
        name
        for table, by in splits
        if by
        for name in names_of(by, tables[table][by].unique().tolist(), words)
    }
    plot = _reined_in(Plot(chart, x, y, traces, guides, sorted(peers), words, _scale(chart, tables)))
    crowded = len(x.names) * max(map(len, x.names), default=0) > _LABEL_ROOM
    return _turned(plot) if crowded and y.categories is None and marks <= {"bars", "points"} else plot


def _scale(chart: Chart, tables: Mapping[str, pd.DataFrame]) -> tuple[float, float] | None:
    columns = [
        tables[layer.table][layer.value] for layer in chart.layers if layer.mark == "heatmap" and layer.value
    ]
    values = np.concatenate([np.empty(0), *(numbers(column) for column in columns if is_numeric(column))])
    return (float(np.nanmin(values)), float(np.nanmax(values))) if np.isfinite(values).any() else None


def _is_flat_band(trace: Trace) -> bool:
    return trace.mark == "band" and np.allclose(trace.y, trace.upper, rtol=1e-9, atol=0, equal_nan=True)


def _rows(layer: Layer, table: pd.DataFrame) -> pd.DataFrame:
    needed = {"band": "upper", "range": "upper", "heatmap": "value"}.get(layer.mark)
    if needed and getattr(layer, needed) is None:
        raise ValueError(f"a {layer.mark} needs '{needed}'")
    for column, value in layer.where.items():
        table = table[(table[column] == value).fillna(False).astype(bool)]
    return table


def _traces(layer: Layer, rows: pd.DataFrame, x: Axis, y: Axis, words: Words) -> Iterator[Trace]:
    label = layer.label and label_text(layer.label)
    parts: list[tuple[Series | None, pd.DataFrame]] = [(None, rows)]
    ends = np.empty(0, dtype=int)
    if layer.by and layer.mark == "paths":
        # All the paths are one line, broken where each ends.
        numbered = pd.factorize(rows[layer.by])[0]
        order = np.argsort(numbered, kind="stable")
        parts, ends = [(None, rows.take(order))], np.flatnonzero(np.diff(numbered[order])) + 1
    elif layer.by and layer.mark != "heatmap":
        keys = rows[layer.by]
        ordered = is_numeric(keys) and (is_year(layer.by) or not is_identifier(layer.by))
        parts = [
            (Series.of(layer.by, key, ordered, words), part)
            for key, part in rows.groupby(keys, sort=ordered, dropna=False, observed=True)
        ]
    for series, part in parts:
        across, up = x.positions(part[layer.x]), y.positions(part[layer.y])
        upper = numbers(part[layer.upper]) if layer.upper else np.full(len(part), np.nan)
        yearly = layer.mark in ("line", "band") and x.counting and is_year(layer.x)
        if len(breaks := _skipped_years(across) if yearly else ends):
            across, up, upper = (np.insert(values, breaks, np.nan) for values in (across, up, upper))
        value, name = part[layer.value] if layer.value else None, layer.text
        text = [value_text(name, cell, words, layer.table) for cell in part[name].tolist()] if name else None
        yield Trace(layer, series, label, across, up, upper, value, text)


def _skipped_years(years: np.ndarray) -> np.ndarray:
    """Where a series jumps over years that have no row. Regular steps of five years are no gaps."""
    steps = np.diff(years)
    return np.flatnonzero(steps > steps[steps > 0].min(initial=np.inf)) + 1


def _reined_in(plot: Plot) -> Plot:
    """One runaway interval would squeeze every estimate against zero.

    A band that is cut runs off the top. For a range, the axis label says where it is cut.
    """
    name, mark = ("x", "range") if plot.sideways else ("y", "band")
    intervals = [trace for trace in plot.traces if trace.mark == mark]
    estimates = [getattr(trace, name) for trace in plot.traces if trace.mark not in (mark, "paths", "cloud")]
    if not (intervals and estimates) or any((getattr(trace, name) < 0).any() for trace in plot.traces):
        return plot
    levels = [guide.at for guide in plot.guides if guide.axis == name]
    largest = float(np.nanmax(np.concatenate([*estimates, levels])))
    if not (largest and any((trace.upper > _RUNAWAY[mark][0] * largest).any() for trace in intervals)):
        return plot
    ceiling = float(f"{_RUNAWAY[mark][1] * largest:.1e}")
    traces = []
    for trace in plot.traces:
        ends: dict[str, Any] = {end: np.minimum(getattr(trace, end), ceiling) for end in (name, "upper")}
        traces.append(replace(trace, **ends))
    axis = getattr(plot, name)
    label = f"{axis.label} (intervals cut at {number_text(ceiling, 2)})" if plot.sideways else axis.label
    return replace(plot, traces=traces, ceiling=ceiling, **{name: replace(axis, label=label)})


def _turned(plot: Plot) -> Plot:
    """Long names read best one to a row."""
    traces = [replace(trace, x=trace.y, y=trace.x) for trace in plot.traces]
    guides = [replace(guide, axis="x" if guide.axis == "y" else "y") for guide in plot.guides]
    return replace(plot, x=plot.y, y=plot.x, traces=traces, guides=guides)
