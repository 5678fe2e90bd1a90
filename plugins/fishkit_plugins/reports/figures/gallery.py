"""A run's charts, each resolved once for both the page and its files."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace

from fishkit import Chart, Run
from fishkit_plugins.reports.charts.axis import label_text
from fishkit_plugins.reports.charts.plot import Plot, resolve
from fishkit_plugins.reports.content.answer import Answer, Panel
from fishkit_plugins.reports.content.words import step_name
from fishkit_plugins.reports.figures.layout import FULL, PANEL, SQUARE, Size, picture
from fishkit_plugins.reports.figures.png import png_file
from fishkit_plugins.reports.figures.shapes import Picture
from fishkit_plugins.reports.figures.svg import svg_element, svg_file
from fishkit_plugins.reports.file_names import UniqueNames

_log = logging.getLogger("fishkit")


@dataclass(frozen=True)
class Drawing:
    """A chart for a page: its picture and SVG, or why there is none."""

    title: str
    picture: Picture | None = None
    svg: str | None = None
    problem: str | None = None

    @property
    def least_width(self) -> int:
        """A wide one scrolls below this many pixels."""
        return int(self.picture.width) if self.picture and self.picture.width > FULL.width else 0


@dataclass
class _Exhibit:
    plot: Plot | None = None
    full: Picture | None = None
    problem: str = "There is nothing to draw."


class Gallery:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._exhibits: dict[tuple[str, int], _Exhibit] = {}

    def panels(self, answer: Answer) -> list[tuple[Panel, Drawing]]:
        """The charts of the sheet. Four small ones fit beside the answer, or two large ones."""
        small = [panel for panel in answer.panels if self._is_small(panel.step_id, panel.chart)]
        small = small if len(small) > 2 and small[0] is answer.panels[0] else []
        several = len({panel.step_id for panel in answer.panels}) > 1
        drawn = []
        for panel in small or answer.panels[:2]:
            drawing = self.drawing(panel.step_id, panel.chart, PANEL if small else FULL)
            whose = f"{step_name(panel.step_id)}: " if several else ""
            drawn.append((panel, replace(drawing, title=whose + drawing.title)))
        return drawn

    def kobe(self, answer: Answer) -> Drawing | None:
        return self.drawing(answer.kobe.step_id, answer.kobe.chart, SQUARE) if answer.kobe else None

    def _is_small(self, step_id: str, chart: Chart) -> bool:
        """Whether it can be read as a small panel. Names along an axis or beside points need more room."""
        plot = self._exhibit(step_id, chart).plot
        return plot is None or not (plot.x.names or plot.y.names or any(t.text for t in plot.traces))

    def drawing(self, step_id: str, chart: Chart, size: Size = FULL) -> Drawing:
        exhibit, title = self._exhibit(step_id, chart), label_text(chart.title)
        if exhibit.plot and exhibit.full:
            with _guarded(exhibit, step_id, chart):
                shown = exhibit.full if size == FULL else picture(exhibit.plot, size)
                return Drawing(title, shown, svg_element(shown))
        return Drawing(title, problem=exhibit.problem)

    def files(self) -> dict[str, bytes]:
        files, stems, lacking = {}, UniqueNames(), 0
        for step_id, outcome in self._run.steps.items():
            for chart in outcome.result.charts:
                exhibit, stem = self._exhibit(step_id, chart), f"figures/{stems.take(step_id, chart.name)}"
                if exhibit.full is None:
                    continue
                with _guarded(exhibit, step_id, chart):
                    files[f"{stem}.svg"] = svg_file(exhibit.full)
                    if png := png_file(exhibit.full):
                        files[f"{stem}.png"] = png
                    lacking += png is None
        if lacking:
            _log.warning(
                "No installed font has all the letters of %d figure(s), which are written as SVG only.",
                lacking,
            )
        return files

    def _exhibit(self, step_id: str, chart: Chart) -> _Exhibit:
        if (step_id, id(chart)) not in self._exhibits:
            exhibit = self._exhibits[step_id, id(chart)] = _Exhibit()
            with _guarded(exhibit, step_id, chart):
                exhibit.plot = resolve(chart, self._run.steps[step_id].result)
                exhibit.full = picture(exhibit.plot) if exhibit.plot else None
        return self._exhibits[step_id, id(chart)]


@contextlib.contextmanager
def _guarded(exhibit: _Exhibit, step_id: str, chart: Chart) -> Iterator[None]:
    """Charts come from any plugin, and one that makes no sense must not cost the page."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        _log.debug("Drawing %s raised", chart.name, exc_info=True)
        _log.warning("The chart '%s' of %s cannot be drawn (%s).", chart.name, step_id, error)
        exhibit.full, exhibit.problem = None, f"This chart cannot be drawn ({error})."
