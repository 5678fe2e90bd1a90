"""A plot on ordinary matplotlib axes, which the user can go on to change."""

from __future__ import annotations

import io
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fishkit_plugins.reports.charts.axis import Axis, label_text
from fishkit_plugins.reports.charts.plot import Plot
from fishkit_plugins.reports.figures.annotations import Window
from fishkit_plugins.reports.figures.layout import GRID, Ticks, column_ticks, row_ticks
from fishkit_plugins.reports.figures.lettering import families_for, wrapped
from fishkit_plugins.reports.figures.marks import Marks
from fishkit_plugins.reports.figures.shapes import Dots, Fill, Label, Shape, Stroke


class NotebookFigure(Figure):
    """It shows itself in a notebook without pyplot, which would keep it open and show it twice."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def figure_of(plot: Plot, axes: Axes | None) -> Figure:
    """Draws on these axes, or on a new figure."""
    own = axes is None
    if axes is None:
        height = max(4.4, 1.8 + 0.25 * min(len(plot.y.names), 40))
        axes = NotebookFigure((6.4, height), layout="constrained").add_subplot()
    figure: Any = axes.figure
    marks, (width, height) = Marks(plot), axes.bbox.size * 72 / figure.dpi
    window = Window(plot.limits("x"), plot.limits("y"), width, height)
    shapes = [shape for shape in marks.shapes(window) if shape.xy.size]
    for depth, shape in enumerate(shapes):
        _add(axes, shape).set_zorder(1 + depth / len(shapes))
    axes.set(xlim=window.x, ylim=window.y[:: -1 if plot.y.names else 1], axisbelow=True)
    _label(axes.xaxis, plot.x, column_ticks(plot, 0.8 * width))
    _label(axes.yaxis, plot.y, row_ticks(plot, width, height))
    axes.set_title(wrapped(label_text(plot.chart.title), width / 6, 3))
    axes.spines[["top", "right"]].set_visible(False)
    if marks.gridded:
        axes.grid(axis="x" if plot.sideways else "y", color=GRID)
    texts = [axes.title, axes.xaxis.label, axes.yaxis.label, *axes.texts]
    texts += [*axes.get_xticklabels(), *axes.get_yticklabels()]
    if marks.scale:
        colours = ScalarMappable(Normalize(marks.scale.low, marks.scale.high), marks.scale.colours)
        texts.append(figure.colorbar(colours, ax=axes, label=marks.scale.label).ax.yaxis.label)
    if marks.keys:
        handles = [tuple(map(_handle, key.shapes)) for key in marks.keys]
        below: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.16), "ncols": 3, "frameon": False}
        names = [wrapped(key.text, 28, 2) for key in marks.keys]
        texts += axes.legend(handles, names, fontsize="small", **(below if own else {})).get_texts()
    for text in texts:
        # Users' names are neither mathematics nor LaTeX, and may be in any script.
        fonts = [*text.get_fontfamily(), *families_for(text.get_text())[0][1:]]
        text.set(parse_math=False, usetex=False, fontfamily=fonts)
    # A subfigure's `figure` is the whole one.
    return figure.figure


def _label(drawn: Any, axis: Axis, ticks: Ticks) -> None:
    """Amounts keep matplotlib's own ticks, which follow any change of limits."""
    drawn.set_label_text(axis.label)
    if axis.categories is not None:
        slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if ticks.slanted else {}
        drawn.set_ticks(list(ticks.labels), list(ticks.labels.values()), **slant)
        return
    drawn.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=axis.counting))
    form = "{:.10g}" if axis.plain else "{:,.10g}" + "%" * axis.percent
    drawn.set_major_formatter(FuncFormatter(lambda at, _: form.format(at * (100 if axis.percent else 1))))


def _add(axes: Axes, shape: Shape) -> Artist:
    if isinstance(shape, Fill):
        filled = PolyCollection(list(shape.xy), facecolors=shape.colour, alpha=shape.opacity, linewidths=0)
        return axes.add_collection(filled, autolim=False)
    if isinstance(shape, Label):
        weight = "bold" if shape.bold else "normal"
        style = {"ha": shape.across, "va": shape.down, "size": shape.size, "weight": weight}
        text: Text = axes.text(shape.xy[0], shape.xy[1], shape.text, style, color=shape.colour)
        return text
    return axes.add_line(_line(shape))


def _line(shape: Stroke | Dots) -> Line2D:
    line = Line2D(shape.xy[:, 0], shape.xy[:, 1], color=shape.colour, alpha=shape.opacity)
    if isinstance(shape, Stroke):
        line.set(linewidth=shape.width, linestyle=(0, shape.dash) if shape.dash else "-")
    else:
        edge = {"markeredgecolor": shape.edge or "none", "markeredgewidth": shape.edge_width}
        line.set(linestyle="none", marker=shape.marker, markersize=shape.size, **edge)
    return line


def _handle(shape: Shape) -> Artist:
    if isinstance(shape, Stroke | Dots):
        return _line(shape)
    assert isinstance(shape, Fill)
    return Patch(color=shape.colour, alpha=shape.opacity, linewidth=0)
