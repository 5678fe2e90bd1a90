"""The colour and pattern of each trace, and the legend that explains them."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from fishkit_plugins.reports.charts.plot import Plot, Series, Trace
from fishkit_plugins.reports.content.cells import printable
from fishkit_plugins.reports.content.words import tone_of

# Okabe and Ito's colours, which colour-blind readers can tell apart. Yellow is faint, so it comes last.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#f0e442")
NEUTRAL, INK = "#555555", "#1d2329"
TONES = {"good": "#00815f", "caution": "#d98c00", "bad": "#c43c1c"}
_LINE_COLOURS = COLOURS[:-1]
_MARKERS = "osD^vPX"
# Lengths of dash and gap, in points.
_DASHES = ((), (5.5, 2.5), (1.5, 2.5))
_MOST_NAMED = 14
_RAMP_ENTRIES = 6


@dataclass(frozen=True)
class Look:
    colour: str
    marker: str = "o"
    dash: tuple[float, ...] = ()
    faint: bool = False


@dataclass(frozen=True)
class Entry:
    """A line of the legend: these marks, drawn over one another."""

    text: str
    marks: tuple[str, ...]
    look: Look


class Palette:
    def __init__(self, plot: Plot) -> None:
        self._traces = [trace for trace in plot.traces if trace.mark != "heatmap"]
        self._words = plot.words
        tones = {t.series: tone_of(t.series.name, t.layer.by or "") for t in self._traces if t.series}
        # One series needs no telling apart, which frees colour to tell its layers apart.
        self._series = plot.series if len(plot.peers) > 1 or any(tones.values()) else []
        self._twins: dict[tuple[Series | None, str], list[Trace]] = {}
        for trace in self._traces:
            self._twins.setdefault((trace.series, trace.mark), []).append(trace)
        self._row_names = set(plot.y.names) | set(plot.x.names)
        self._series_looks = dict(zip(self._series, _series_looks(self._series, plot.peers), strict=True))
        if any(tones.values()):
            for series, tone in tones.items():
                marker = _MARKERS[[*TONES, None].index(tone)]
                self._series_looks[series] = Look(TONES.get(tone or "", NEUTRAL), marker)
        self._subject_looks = self._looks_by_subject(plot.chart.quadrants)

    def _looks_by_subject(self, on_colour: bool) -> dict[tuple[object, ...], Look]:
        marks: dict[tuple[object, ...], set[str]] = {}
        for trace in self._traces:
            if trace.series not in self._series_looks:
                marks.setdefault(self._subject(trace), set()).add(trace.mark)
        colours = (INK, "#888888") if self._series else (INK, COLOURS[0]) if on_colour else _LINE_COLOURS
        backdrop = Look(NEUTRAL if self._series or on_colour else COLOURS[0], faint=True)
        looks = {subject: backdrop for subject, own in marks.items() if own <= {"cloud", "paths"}}
        dotted = [subject for subject, own in marks.items() if own == {"points"}]
        if len(dotted) == 1 and any("line" in own for own in marks.values()) and not self._series:
            # Observations are black beside the line that was fitted to them.
            looks[dotted[0]] = Look(INK)
        others = [subject for subject in marks if subject not in looks]
        return looks | {subject: _look(number, colours) for number, subject in enumerate(others)}

    def look(self, trace: Trace) -> Look:
        if trace.series not in self._series_looks:
            return self._subject_looks[self._subject(trace)]
        look, variant = self._series_looks[trace.series], self._variant(trace)
        alone = len(self._twins[trace.series, trace.mark]) == 1
        return look if alone else replace(look, marker=variant.marker, dash=variant.dash)

    def legend(self, named_in_place: Collection[Trace] = ()) -> list[Entry]:
        entries = self._series_entries()
        labelled: dict[str, list[Trace]] = {}
        for trace in self._traces:
            if trace not in named_in_place and (text := self._text(trace)):
                labelled.setdefault(text, []).append(trace)
        for text, traces in labelled.items():
            look = (
                self._variant(traces[0]) if traces[0].series in self._series_looks else self.look(traces[0])
            )
            entries.append(Entry(text, tuple(dict.fromkeys(trace.mark for trace in traces)), look))
        return entries

    def _text(self, trace: Trace) -> str | None:
        if trace.series and not self._series:
            return f"{trace.label} ({trace.series.title})" if trace.label else trace.series.title
        rivals = {other.layer.y for other in self._twins.get((None, trace.mark), ()) if not other.label}
        unnamed = len(rivals) > 1 and not trace.series
        return trace.label or (printable(self._words.heading(trace.layer.y)) if unnamed else None)

    def _subject(self, trace: Trace) -> tuple[object, ...]:
        """What a trace shows. A line with its points shares a colour, and so does an interval with its centre."""
        layer = trace.layer
        if trace.mark in ("cloud", "paths"):
            return (trace.mark,)
        if trace.mark in ("band", "range"):
            centres = [
                other
                for other in self._traces
                if other.mark == ("line" if trace.mark == "band" else "points")
            ]
            if len(centres) > 1 or self._series:
                centres = [c for c in centres if (c.layer.table, c.layer.where) == (layer.table, layer.where)]
            later = [other for other in centres if self._traces.index(other) > self._traces.index(trace)]
            layer = (later or centres[::-1] or [trace])[0].layer
        return layer.table, layer.x, layer.y, *layer.where.items()

    def _variant(self, trace: Trace) -> Look:
        """Colour tells series apart, so two layers of one mark need patterns."""
        number = self._twins[trace.series, trace.mark].index(trace)
        return Look(NEUTRAL, _MARKERS[number % len(_MARKERS)], _DASHES[number % len(_DASHES)])

    def _series_entries(self) -> list[Entry]:
        series = self._series
        if not series or {each.name for each in series} <= self._row_names:
            return []
        marks = tuple(dict.fromkeys(t.mark for t in self._traces if t.series and t.mark != "band")) or (
            "band",
        )
        if self._series_looks[series[0]].faint:
            return [
                Entry(f"each {series[0].by} ({len(series):,} in all)", marks, self._series_looks[series[0]])
            ]
        if _is_ramp(series) and len(series) > _RAMP_ENTRIES + 2:
            series = sorted(series, key=lambda each: each.order or 0)
            series = [series[round(place)] for place in np.linspace(0, len(series) - 1, _RAMP_ENTRIES)]
        # Among many amounts, the first says what they are.
        texts = [
            each.name if n and len(series) > 4 and _is_ramp(series) else each.title
            for n, each in enumerate(series)
        ]
        return [
            Entry(text, marks, self._series_looks[each]) for text, each in zip(texts, series, strict=True)
        ]


def _look(number: int, colours: tuple[str, ...]) -> Look:
    turn, place = divmod(number, len(colours))
    return Look(colours[place], _MARKERS[(number + turn) % len(_MARKERS)], _DASHES[turn % len(_DASHES)])


def _is_ramp(series: list[Series]) -> bool:
    return len(series) > 2 and all(each.order is not None for each in series)


def _series_looks(series: list[Series], peers: list[str]) -> list[Look]:
    if _is_ramp(series):
        ranks = np.argsort(np.argsort([each.order or 0 for each in series]))
        return [Look(to_hex(colormaps["viridis"](0.88 * rank / (len(series) - 1)))) for rank in ranks]
    if len(series) > _MOST_NAMED:
        return [Look(COLOURS[0], faint=True)] * len(series)
    # A name keeps its colour from one chart to the next, even where some of its peers are absent.
    names = peers if len(peers) <= len(_LINE_COLOURS) else sorted(each.name for each in series)
    return [_look(names.index(each.name), _LINE_COLOURS) for each in series]
