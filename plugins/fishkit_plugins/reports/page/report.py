"""The HTML page, and the fragment that a notebook shows: an advice sheet, and then every step."""

from __future__ import annotations

import base64
import hashlib
import json
from dataclasses import dataclass
from importlib import resources
from typing import Any, Literal

from markupsafe import Markup

from fishkit import Run
from fishkit_plugins.reports.content import outline
from fishkit_plugins.reports.content.answer import Finding
from fishkit_plugins.reports.content.cells import value_text
from fishkit_plugins.reports.content.sheet import sheet_of, terms_of
from fishkit_plugins.reports.content.words import Words, tone_of
from fishkit_plugins.reports.figures.gallery import Drawing, Gallery
from fishkit_plugins.reports.file_names import table_files
from fishkit_plugins.reports.page.tables import Table, is_cut
from fishkit_plugins.reports.page.templating import template

# A whole page, a notebook's cell, or one half of the page for the app to place.
Form = Literal["file", "notebook", "sheet", "details"]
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
    return {"report.html": _Page(run, gallery, "file").render().encode(), **gallery.files()}


def fragment(run: Run, form: Form) -> str:
    return _Page(run, Gallery(run), form).render()


class _Page:
    def __init__(self, run: Run, gallery: Gallery, form: Form) -> None:
        self._run, self._gallery, self._form, self._standalone = run, gallery, form, form == "file"
        self._files = table_files(run) if self._standalone else {}
        self._sheet = sheet_of(run)
        self._answer = self._sheet.answer
        self._panels = gallery.panels(self._answer)
        # The tables and charts that the sheet shows, which their steps do not repeat.
        charts = filter(None, [self._answer.kobe, *(panel for panel, _ in self._panels)])
        self._placed = {(panel.step_id, "chart", panel.chart.name) for panel in charts}
        self._placed |= {(table.step_id, "table", table.name) for table in self._sheet.tables}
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
        tables = [(self._table(t.step_id, t.name, t.frame, True), t) for t in self._sheet.tables]
        below = [table for table, placed in tables if not placed.leads]
        steps = [self._step(s, s in minor) for s in (*major, *minor) if self._form != "sheet"]
        script = (resources.files(__package__) / "templates" / "sort.js").read_text(encoding="utf-8")
        return template("page.html" if self._standalone else "report.html").render(
            run=run,
            standalone=self._standalone,
            with_sheet=self._form != "details" and (self._standalone or answer.findings or len(steps) > 1),
            answer=answer,
            sheet=self._sheet,
            panels=[drawing for _, drawing in self._panels],
            kobe=self._gallery.kobe(answer),
            sheet_tables=tables,
            narrow_tables=self._panels and below and all(table.is_narrow for table in below),
            steps=steps,
            terms=terms_of(run, major),
            files={name: digest for step in run.steps.values() for name, digest in step.result.files.items()},
            scenario=json.dumps(run.scenario, indent=2, ensure_ascii=False, default=str),
            script=Markup(script) if self._sorts else None,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )

    def _step(self, step_id: str, minor: bool) -> dict[str, Any]:
        outcome = self._run.steps[step_id]
        result, brief = outcome.result, outline.brief_parts(outcome.result)
        # A notebook cell should appear at once, so a whole run draws only its main charts there.
        few = self._form == "notebook" and len(self._run.steps) > 1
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
            "warnings": self._answer.unsaid(result),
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
