"""The HTML page, with the figure files that share its drawings, and the fragment that a notebook shows."""

from __future__ import annotations

import json
import logging
from dataclasses import dataclass, replace
from typing import Any

import jinja2
from markupsafe import Markup

from fishkit import Chart, Result, Run
from fishkit_plugins.reports.charts.plot import resolve
from fishkit_plugins.reports.content import outline
from fishkit_plugins.reports.content.cells import (
    Column,
    Excerpt,
    cell_text,
    excerpt,
    printable,
    split_columns,
)
from fishkit_plugins.reports.content.glossary import explained
from fishkit_plugins.reports.figures.figure import Drawing, draw, inline
from fishkit_plugins.reports.file_names import UniqueNames, table_files

_LEADING_ROWS = 40
_FOLDED_ROWS = 200
_LEADING_FIGURES = 8
# A table wider than this many characters is split, or a printer would crop it.
_PRINTED_WIDTH = 125
_log = logging.getLogger("fishkit")


@dataclass(frozen=True)
class _Figure:
    title: str
    svg: Markup | None = None
    problem: str | None = None


@dataclass(frozen=True)
class _Table:
    pieces: list[Excerpt]
    file: str | None


@dataclass(frozen=True)
class _Parts:
    values: dict[str, str]
    tables: list[_Table]
    figures: list[_Figure]


def page_files(run: Run) -> dict[str, bytes]:
    page = _Page(run, in_notebook=False)
    files = {"report.html": page.render("page.html").encode()}
    for stem, drawing in page.drawings.items():
        files[f"figures/{stem}.svg"] = drawing.svg.encode()
        if drawing.png:
            files[f"figures/{stem}.png"] = drawing.png
    if lacking := sum(drawing.png is None for drawing in page.drawings.values()):
        _log.warning(
            "No installed font has all the letters of %d figure(s), which are written as SVG only.", lacking
        )
    return files


def notebook_fragment(run: Run) -> str:
    return _Page(run, in_notebook=True).render("report.html")


class _Page:
    def __init__(self, run: Run, in_notebook: bool) -> None:
        self.drawings: dict[str, Drawing] = {}
        self._run = run
        self._in_notebook = in_notebook
        self._stems = UniqueNames()
        self._files = {} if in_notebook else table_files(run)

    def render(self, template: str) -> str:
        run = self._run
        leading = outline.latest_kind_first(outline.conclusions(run))
        covered = set(outline.covered(run))
        minor = covered - set(outline.grounds(run))
        major = leading + [step_id for step_id in run.steps if step_id not in (*leading, *minor)]
        order = major + [step_id for step_id in run.steps if step_id in minor]
        has_lead = not self._in_notebook or len(run.steps) > 1
        computed = [step_id for step_id in major if not run.steps[step_id].result.files]
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader(__package__),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            finalize=lambda value: printable(value) if type(value) is str else value,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        return environment.get_template(template).render(
            run=run,
            standalone=not self._in_notebook,
            has_lead=has_lead,
            leading=leading if has_lead else [],
            findings={step_id: run.steps[step_id].result.summary for step_id in leading or computed or major},
            # A conclusion that singles out none of the steps it covers rests on them all.
            caveats=outline.merged_warnings(run, major if covered - minor else order),
            stopped={step_id: outcome for step_id, outcome in run.steps.items() if outcome.status != "ok"},
            steps=[self._step(step_id, step_id in minor) for step_id in order],
            terms=explained(outline.brief_parts(run.steps[step_id].result) for step_id in computed),
            files={name: digest for step in run.steps.values() for name, digest in step.result.files.items()},
            scenario=json.dumps(run.scenario, indent=2, ensure_ascii=False, default=str),
        )

    def _step(self, step_id: str, minor: bool) -> dict[str, Any]:
        outcome = self._run.steps[step_id]
        result, brief = outcome.result, outline.brief_parts(outcome.result)
        # A notebook cell should appear at once, so a whole run draws only its main charts there.
        few = self._in_notebook and len(self._run.steps) > 1
        charts = ([] if minor else brief.charts) if few else list(result.charts)
        further = [] if minor else [chart for chart in charts[_LEADING_FIGURES:] if chart not in brief.charts]
        charts = [chart for chart in charts if chart not in further]
        rest = outline.Parts(
            {name: value for name, value in result.values.items() if name not in brief.values},
            {
                name: table
                for name, table in result.tables.items()
                if name not in brief.tables
                or brief.tables[name].shape != table.shape
                or len(table) > _LEADING_ROWS + 2
            },
            further,
        )
        return {
            "id": step_id,
            "outcome": outcome,
            "minor": minor,
            "warnings": list(outline.merged_warnings(self._run, [step_id])),
            "main": self._parts(step_id, result, replace(brief, charts=charts), _LEADING_ROWS),
            "rest": self._parts(step_id, result, rest, _FOLDED_ROWS),
        }

    def _parts(self, step_id: str, result: Result, parts: outline.Parts, most_rows: int) -> _Parts:
        return _Parts(
            {name: cell_text(name, value) for name, value in parts.values.items() if value is not None},
            [
                _Table(
                    _pieces(excerpt(name, table, most_rows, bool(result.files))),
                    self._files.get((step_id, name)),
                )
                for name, table in parts.tables.items()
            ],
            [self._figure(step_id, result, chart) for chart in parts.charts],
        )

    def _figure(self, step_id: str, result: Result, chart: Chart) -> _Figure:
        stem = self._stems.take(step_id, chart.name)
        try:
            plot = resolve(chart, result.tables)
            if plot is None:
                return _Figure(chart.title, problem="There is nothing to draw.")
            self.drawings[stem] = draw(plot, stem, with_png=not self._in_notebook)
        except Exception as error:
            # Charts come from any plugin, and one that makes no sense must not cost the page.
            _log.debug("Drawing %s raised", stem, exc_info=True)
            _log.warning("The chart '%s' of %s cannot be drawn (%s).", chart.name, step_id, error)
            return _Figure(chart.title, problem=f"This chart cannot be drawn ({error}).")
        return _Figure(chart.title, Markup(inline(self.drawings[stem].svg)))


def _pieces(table: Excerpt) -> list[Excerpt]:
    def width(column: Column) -> int:
        return min(max(map(len, (column.name, *column.cells))), 24) + 3

    groups = split_columns(table.columns, width, _PRINTED_WIDTH)
    return [replace(table, columns=group) for group in groups] or [table]
