"""A plot as a figure. It is small with large type, so that one drawing suits a paper's column and a phone."""

from __future__ import annotations

import io
import re
import textwrap
import warnings
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.transforms import Bbox

from fishkit_plugins.reports.charts.axis import Axis
from fishkit_plugins.reports.charts.plot import Plot
from fishkit_plugins.reports.figures.fonts import families_for
from fishkit_plugins.reports.figures.marks import draw_heatmap, draw_traces, swatch
from fishkit_plugins.reports.figures.palette import NEUTRAL, Palette

# In inches. Labels and the legend add to the height.
_WIDTH = 4.8
_AXES_HEIGHT = 2.4
_ROW_HEIGHT = 0.22
_PAD = 0.06
_PRINT_DPI = 300
_MOST_ROWS = 40
# How many characters of a tick label or the legend fit in an inch.
_CHARACTERS = 13.5
_GUIDE_DASHES = ((0, (5, 3)), (0, (1, 2)), (0, (6, 2, 1, 2)))
_STYLE = {
    "font.size": 9,
    # matplotlib would look up each of its dozen defaults for every label.
    "font.sans-serif": ["DejaVu Sans"],
    "axes.labelsize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": NEUTRAL,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 1.8,
    "legend.handletextpad": 0.5,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0,
    "svg.fonttype": "none",
    "text.parse_math": False,
}


@dataclass(frozen=True)
class Drawing:
    """`png` is None unless it was asked for and some installed font has each letter."""

    svg: str
    png: bytes | None


def draw(plot: Plot, salt: str, with_png: bool) -> Drawing:
    """`salt` keeps the ids within this SVG apart from those of others on the page."""
    families, complete = families_for(_all_text(plot))
    style: Any = ["default", _STYLE | {"font.family": [*families, "sans-serif"], "svg.hashsalt": salt}]
    with matplotlib.style.context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = _figure(plot)
        svg, png = io.StringIO(), io.BytesIO()
        unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(svg, format="svg", dpi=200, metadata=unsigned)
        if with_png and complete:
            figure.savefig(png, format="png", dpi=_PRINT_DPI, pil_kwargs={"compress_level": 2})
    return Drawing(svg.getvalue(), png.getvalue() or None)


def inline(svg: str) -> str:
    """An SVG file as an element of a page, less what would clash with the other figures there."""
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    svg = re.sub(r"<style.*?</style>", "", svg, count=1, flags=re.DOTALL)
    opening, _, rest = svg.partition(">")
    return re.sub(r' (xmlns(:\w+)?|width|height|version)="[^"]*"', "", opening) + ">" + rest


def _all_text(plot: Plot) -> str:
    texts = [plot.x.label, plot.y.label, *plot.x.names, *plot.y.names, *(g.label or "" for g in plot.guides)]
    texts += [series.by + series.name for series in plot.series]
    for trace in plot.traces:
        texts += [trace.label or "", trace.layer.y, trace.layer.value or ""]
        texts += [] if trace.value is None else [v for v in trace.value.unique() if isinstance(v, str)]
    return "".join(texts)


def _figure(plot: Plot) -> Figure:
    rows = [_wrapped(name, 26, 2) for name in plot.y.names]
    height = _AXES_HEIGHT
    if rows:
        row_height = _ROW_HEIGHT * (1.5 if any("\n" in name for name in rows) else 1)
        height = max(min(len(rows), _MOST_ROWS) * row_height, min(0.5 * len(rows), _AXES_HEIGHT), 1.0)
    figure = Figure(figsize=(_WIDTH, height), dpi=72)
    FigureCanvasAgg(figure)
    axes = figure.add_axes((0.15, 0, 0.8, 1))
    axes.set(xlim=plot.limits("x"), ylim=plot.limits("y")[:: -1 if rows else 1], autoscale_on=False)
    palette = Palette(plot)
    entries, scale = palette.legend(), None
    heatmaps = [trace for trace in plot.traces if trace.mark == "heatmap"]
    for trace in heatmaps:
        key = draw_heatmap(axes, plot, trace)
        if isinstance(key, list):
            entries += key
        else:
            scale = key, trace.label or trace.layer.value or ""
    draw_traces(axes, plot, palette)
    if plot.chart.quadrants:
        _shade_quadrants(axes)
    elif not heatmaps:
        axes.grid(axis="x" if plot.sideways else "y")
    handles = [(swatch(entry), entry.text) for entry in entries] + _draw_guides(axes, plot)
    _label_axes(axes, plot, height)
    _arrange(figure, axes, handles, scale)
    return figure


def _shade_quadrants(axes: Axes) -> None:
    right, top = axes.get_xlim()[1], axes.get_ylim()[1]
    # The customary green, red, yellow and orange, paled. Position says the same as colour.
    corners = {(right, 0): "#c2e7da", (0, top): "#eeb2ab", (0, 0): "#fcf8d2", (right, top): "#fbdcb0"}
    for (x, y), colour in corners.items():
        axes.add_artist(Rectangle((1, 1), x - 1, y - 1, color=colour, linewidth=0, zorder=0))


def _draw_guides(axes: Axes, plot: Plot) -> list[tuple[Any, str]]:
    """Guides are named in the legend, where a name cannot lie over the data."""
    named: list[tuple[Any, str]] = []
    for guide in plot.guides:
        dash = _GUIDE_DASHES[len(named) % len(_GUIDE_DASHES)] if guide.label else "-"
        draw_line = axes.axvline if guide.axis == "x" else axes.axhline
        line = draw_line(
            guide.at, color=NEUTRAL, linestyle=dash, linewidth=1 if guide.label else 0.6, zorder=1.5
        )
        if guide.label:
            named.append((line, guide.label))
    return named


def _label_axes(axes: Axes, plot: Plot, height: float) -> None:
    ticks = plot.y.ticks(*plot.limits("y"), _MOST_ROWS if plot.y.names else 7)
    labels = [_wrapped(text, 26, 2) for text in ticks.values()]
    axes.set_yticks(list(ticks), labels)
    axes.set_ylabel(_wrapped(plot.y.label, int(max(height, 1.6) * _CHARACTERS) + 2, 3))
    widest = max((len(line) for label in labels for line in label.split("\n")), default=0)
    room = int((_WIDTH - 0.6) * _CHARACTERS) - widest
    axes.set_xlabel(_wrapped(plot.x.label, room, 3))
    ticks = plot.x.ticks_along(*plot.limits("x"), room)
    if len(ticks) < len(plot.x.names) and any(isinstance(key, str) for key in plot.x.categories or ()):
        # Unlike a year, a name cannot be guessed from its neighbours.
        ticks = plot.x.ticks(0, 1, 20)
        slanted = [_wrapped(text, 20, 1) for text in ticks.values()]
        axes.set_xticks(list(ticks), slanted, rotation=45, ha="right", rotation_mode="anchor")
    else:
        axes.set_xticks(list(ticks), list(ticks.values()))


def _arrange(
    figure: Figure, axes: Axes, handles: list[tuple[Any, str]], scale: tuple[ScalarMappable, str] | None
) -> None:
    """Stacks the legend, the colour scale and the axes. Measuring once is far quicker than a layout engine."""
    inches = figure.dpi_scale_trans.inverted()
    inner, outer = axes.bbox.transformed(inches), (axes.get_tightbbox() or axes.bbox).transformed(inches)
    left = inner.x0 - outer.x0 + _PAD
    width = max(_WIDTH - left - max(outer.x1 - inner.x1, 0.08) - _PAD, 1)
    floor = _PAD
    if handles:
        floor += _add_legend(figure, handles) + 0.1
    places = []
    if scale:
        places.append((_add_scale(figure, *scale), Bbox.from_bounds(left, floor + 0.4, width, 0.1)))
        floor += 0.62
    floor += inner.y0 - outer.y0
    places.append((axes, Bbox.from_bounds(left, floor, width, inner.height)))
    size = _WIDTH, floor + inner.height + max(outer.y1 - inner.y1, 0.04) + _PAD
    figure.set_size_inches(size)
    for each, box in places:
        each.set_position(Bbox(box.get_points() / size))
    # Fixed places spare matplotlib from measuring every tick label again at each save.
    axes.xaxis.set_label_coords(0.5, (outer.y0 - inner.y0) / inner.height)
    axes.yaxis.set_label_coords((outer.x0 - inner.x0) / width, 0.5)
    axes.xaxis.label.set_verticalalignment("bottom")
    axes.yaxis.label.set_verticalalignment("top")
    axes.set_title("", y=1)


def _add_legend(figure: Figure, handles: list[tuple[Any, str]]) -> float:
    """Returns its height in inches."""
    texts = [_wrapped(text, 52, 2) for _, text in handles]
    room = _WIDTH * _CHARACTERS
    widths = [min(len(text), 52) + 6 for text in texts]
    columns = len(texts) if sum(widths) <= room else max(int(room // max(widths)), 1)
    anchor = {
        "loc": "lower center",
        "bbox_to_anchor": (_WIDTH / 2, _PAD),
        "bbox_transform": figure.dpi_scale_trans,
    }
    legend = figure.legend([handle for handle, _ in handles], texts, ncols=columns, **anchor)  # type: ignore[call-overload]
    return float(legend.get_window_extent().height / figure.dpi)


def _add_scale(figure: Figure, colours: ScalarMappable, label: str) -> Axes:
    bar = figure.colorbar(
        colours, figure.add_axes((0, 0, 1, 1)), orientation="horizontal", label=_wrapped(label, 50, 1)
    )
    ticks = Axis(label).ticks_along(*bar.ax.get_xlim(), 40)
    bar.set_ticks(list(ticks), labels=list(ticks.values()))
    return bar.ax


def _wrapped(text: str, width: int, lines: int) -> str:
    """What cannot fit loses its middle, since names often differ only at the end."""
    wrapped = textwrap.wrap(text, width)
    if len(wrapped) > lines:
        rest = " ".join(wrapped[lines - 1 :])
        wrapped[lines - 1 :] = [f"{rest[: width // 2]}…{rest[-(width // 2 - 1) :]}"]
    return "\n".join(wrapped)
