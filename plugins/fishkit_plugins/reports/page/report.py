"""The HTML page, and the fragment that a notebook shows: an advice sheet, and then every step."""

from __future__ import annotations

import base64
import hashlib
import json
import math
from dataclasses import dataclass, replace
from importlib import resources
from typing import Any

from markupsafe import Markup

from fishkit import Chart, Result, Run
from fishkit_plugins.reports.content import outline
from fishkit_plugins.reports.content.answer import Answer, Finding, answer_of
from fishkit_plugins.reports.content.cells import (
    value_text,
)
from fishkit_plugins.reports.content.words import (
    NAMING,
    Words,
    meanings,
    step_name,
    tone_of,
)
from fishkit_plugins.reports.figures.gallery import Drawing, Gallery
from fishkit_plugins.reports.figures.layout import FULL, PANEL, SQUARE, Size
from fishkit_plugins.reports.file_names import table_files
from fishkit_plugins.reports.page.tables import Table, is_cut
from fishkit_plugins.reports.page.templating import template

_SHEET_ROWS = 16
# A printed sheet has room for this many lines of the answer and rows of its table, beside its charts.
_PRINTED_LINES, _PRINTED_CHARACTERS = 26, 105
_LEADING_FIGURES = 9


@dataclass(frozen=True)
class _Parts:
    values: list[tuple[str, str, str | None]]
    tables: list[Table]
    figures: list[Drawing]

    def __bool__(self) -> bool:
        return bool(self.values or self.tables or self.figures)


def page_files(run: Run) -> dict[str, bytes]:
    gallery = Gallery(run)
    return {"report.html": _Page(run, gallery, standalone=True).render().encode(), **gallery.files()}


def notebook_fragment(run: Run) -> str:
    return _Page(run, Gallery(run), standalone=False).render()


class _Page:
    def __init__(self, run: Run, gallery: Gallery, standalone: bool) -> None:
        self._run, self._gallery, self._standalone = run, gallery, standalone
        self._files = table_files(run) if standalone else {}
        self._answer = answer_of(run)
        # The tables and charts that the sheet has shown, which their steps do not repeat.
        self._placed: set[tuple[str, str, str]] = set()
        self._sorts = False

    def render(self) -> str:
        run, answer = self._run, self._answer
        grounds = outline.grounds(run, answer.leading)
        minor = [step_id for step_id in outline.covered(run) if step_id not in grounds]
        major = [
            s
            for s in dict.fromkeys([*answer.leading, *outline.ends(run), *grounds, *run.steps])
            if s not in minor
        ]
        sheet = self._sheet()
        steps = [self._step(step_id, step_id in minor) for step_id in (*major, *minor)]
        script = (resources.files(__package__) / "templates" / "sort.js").read_text(encoding="utf-8")
        return template("page.html" if self._standalone else "report.html").render(
            run=run,
            standalone=self._standalone,
            answer=answer,
            sheet=sheet,
            steps=steps,
            terms=meanings(name for step_id in major for name in _names_in(run.steps[step_id].result)),
            files={name: digest for step in run.steps.values() for name, digest in step.result.files.items()},
            scenario=json.dumps(run.scenario, indent=2, ensure_ascii=False, default=str),
            script=Markup(script) if self._sorts else None,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )

    def _sheet(self) -> dict[str, Any]:
        answer = self._answer
        small = [panel for panel in answer.panels if self._gallery.is_small(panel.step_id, panel.chart)]
        # Four small panels fit beside the answer, or two large ones.
        small = small if len(small) > 2 and small[0] is answer.panels[0] else []
        several = len({panel.step_id for panel in answer.panels}) > 1
        panels = []
        for panel in small or answer.panels[:2]:
            drawing = self._place(panel.step_id, panel.chart, PANEL if small else FULL)
            whose = f"{step_name(panel.step_id)}: " if several else ""
            panels.append(replace(drawing, title=whose + drawing.title))
        kobe = self._place(answer.kobe.step_id, answer.kobe.chart, SQUARE) if answer.kobe else None
        table = self._sheet_table()
        rows = sum(piece.rows + 2 for piece in table.pieces) if table else 0
        fits = rows + _printed_lines(answer) <= _PRINTED_LINES
        narrow = panels and table and table.is_narrow
        return {"panels": panels, "kobe": kobe, "table": table, "prints_table": fits, "narrow_table": narrow}

    def _place(self, step_id: str, chart: Chart, size: Size) -> Drawing:
        self._placed.add((step_id, "chart", chart.name))
        return self._gallery.drawing(step_id, chart, size)

    def _sheet_table(self) -> Table | None:
        """The answer's first table, if it is short."""
        if len(self._answer.leading) != 1:
            return None
        [step_id] = self._answer.leading
        result = self._run.steps[step_id].result
        charts = {chart.name for chart in result.charts}
        named = {name: result.tables[name] for name in Words.of(result).brief.panels if name not in charts}
        for name, frame in list((named | outline.brief_parts(result).tables).items())[:1]:
            if 0 < len(frame) <= _SHEET_ROWS:
                self._placed.add((step_id, "table", name))
                return self._table(step_id, name, frame, leading=True)
        return None

    def _step(self, step_id: str, minor: bool) -> dict[str, Any]:
        outcome = self._run.steps[step_id]
        result, brief = outcome.result, outline.brief_parts(outcome.result)
        # A notebook cell should appear at once, so a whole run draws only its main charts there.
        few = not self._standalone and len(self._run.steps) > 1
        charts = ([] if minor else brief.charts) if few else list(result.charts)
        charts = [chart for chart in charts if (step_id, "chart", chart.name) not in self._placed]
        further = [] if minor else [chart for chart in charts[_LEADING_FIGURES:] if chart not in brief.charts]
        finding, leads = Finding.of(step_id, result), step_id in self._answer.leading
        main = outline.Parts(
            {name: value for name, value in brief.values.items() if value != finding.confidence},
            {n: table for n, table in brief.tables.items() if (step_id, "table", n) not in self._placed},
            [chart for chart in charts if chart not in further],
        )
        rest = outline.Parts(
            {name: value for name, value in result.values.items() if name not in brief.values},
            {
                name: table
                for name, table in result.tables.items()
                if name not in brief.tables
                or brief.tables[name].shape != table.shape
                or is_cut(name, table, may_sort=self._standalone)
            },
            further,
        )
        said, on_sheet = result.summary or finding.sentences, (*finding.sentences, *self._answer.remarks)
        return {
            "id": step_id,
            "outcome": outcome,
            "minor": minor,
            "confidence": None if leads else finding.confidence,
            "sentences": [sentence for sentence in said if not (leads and sentence in on_sheet)],
            "warnings": [text for text in outline.messages(result) if text not in self._answer.said],
            "main": self._parts(step_id, main, leading=True),
            "rest": self._parts(step_id, rest, leading=False),
        }

    def _parts(self, step_id: str, parts: outline.Parts, leading: bool) -> _Parts:
        words = Words.of(self._run.steps[step_id].result)
        return _Parts(
            [
                (words.heading(name), value_text(name, value, words), tone_of(value, name))
                for name, value in parts.values.items()
                if value is not None
            ],
            [self._table(step_id, name, table, leading) for name, table in parts.tables.items()],
            [self._gallery.drawing(step_id, chart) for chart in parts.charts],
        )

    def _table(self, step_id: str, name: str, frame: Any, leading: bool) -> Table:
        words, file = Words.of(self._run.steps[step_id].result), self._files.get((step_id, name))
        table = Table.of(name, frame, words, file, leading, may_sort=self._standalone)
        self._sorts |= table.sortable
        return table


def _printed_lines(answer: Answer) -> int:
    said = [text for f in answer.findings for text in (f.sentences[0], " ".join(f.sentences[1:]), f.because)]
    said += [*answer.remarks, *(" ".join(other.sentences) for other in answer.also)]
    return sum(
        math.ceil(len(text) / _PRINTED_CHARACTERS) for text in (*said, *answer.caveats, *answer.stopped)
    )


def _names_in(result: Result) -> list[object]:
    if result.files:
        return []
    parts = outline.brief_parts(result)
    names: list[object] = [*parts.values, *(layer.y for chart in result.charts for layer in chart.layers)]
    names += [(guide.label or "").lower() for chart in result.charts for guide in chart.guides]
    for table in parts.tables.values():
        names += [
            *table.columns,
            *(cell for column in NAMING if column in table for cell in table[column].unique()),
        ]
    return names
