"""The report in the terminal. The conclusion comes last, where the reader's eye is when the output stops."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from fishkit import Chart, Result, Run
from fishkit_plugins.reports.charts.plot import resolve
from fishkit_plugins.reports.console.sketch import chart_lines
from fishkit_plugins.reports.console.table import table_lines
from fishkit_plugins.reports.console.text import packed, showable
from fishkit_plugins.reports.content import outline
from fishkit_plugins.reports.content.cells import cell_text, excerpt

_SHORT_ROWS = 30
_DETAIL_ROWS = 500
# Sentences are hard to follow across a very wide terminal.
_PROSE_WIDTH = 100
_STATUS_STYLES = {"failed": "bold red", "skipped": "bold yellow"}


@dataclass(frozen=True)
class ConsoleReport:
    run: Run
    detail: bool

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for line in _Writer(self.run, self.detail, console, options.max_width).lines():
            line.rstrip()
            yield line


@dataclass(frozen=True)
class _Writer:
    run: Run
    detail: bool
    console: Console
    width: int

    def lines(self) -> Iterator[Text]:
        yield from self._prose(self.run.title, style="bold")
        last = outline.conclusions(self.run)
        covered = [] if self.detail else outline.covered(self.run)
        for step_id in [step_id for step_id in self.run.steps if step_id not in last] + last:
            if step_id not in covered:
                yield from self._step(step_id)
            elif step_id == covered[0]:
                yield from self._mentions(covered)
        if not self.detail:
            yield Text()
            yield from self._prose(
                "--detail shows more; --out DIR writes a page, figures and tables.", style="dim"
            )

    def _heading(self, title: str) -> Iterator[Text]:
        rule = "━" if self.console.encoding.startswith("utf") else "="
        title = showable(title, self.console.encoding)
        rest = min(self.width, _PROSE_WIDTH) - cell_len(title) - 1
        yield Text()
        yield Text.assemble((title, "bold cyan"), " ", (rule * rest, "dim"))

    def _prose(self, text: str, lead: str = "", lead_style: str = "", style: str = "") -> Iterator[Text]:
        """A wrapped paragraph, which hangs under its lead."""
        lead, text = (showable(part, self.console.encoding) for part in (lead, text))
        indent = 2 if lead else 0
        paragraph = Text.assemble((lead, lead_style), (text, style))
        width = max(min(self.width, _PROSE_WIDTH) - indent, 1)
        for number, line in enumerate(paragraph.wrap(self.console, width)):
            yield Text(" " * indent) + line if number else line

    def _mentions(self, step_ids: list[str]) -> Iterator[Text]:
        kinds = dict.fromkeys(step_id.partition(".")[0] for step_id in step_ids)
        yield from self._heading(f"{', '.join(kinds)}: in brief")
        alike: dict[str, list[str]] = {}
        for step_id in step_ids:
            if self.run.steps[step_id].reason is None:
                alike.setdefault(" ".join(self.run.steps[step_id].result.summary), []).append(step_id)
        for step_id in step_ids:
            outcome = self.run.steps[step_id]
            if outcome.reason is not None:
                lead = f"{step_id} {outcome.status}: "
                yield from self._prose(outcome.reason, lead, _STATUS_STYLES[outcome.status])
            elif names := ", ".join(alike.pop(summary := " ".join(outcome.result.summary), ())):
                yield from self._prose(summary, f"{names}: " if summary else names, "bold")
        warnings = outline.merged_warnings(self.run, step_ids)
        if warnings:
            yield Text()
        for message, sources in warnings.items():
            yield from self._prose(message, f"! {', '.join(sources)}: ", "yellow")

    def _step(self, step_id: str) -> Iterator[Text]:
        outcome = self.run.steps[step_id]
        yield from self._heading(step_id)
        if outcome.reason is not None:
            yield from self._prose(
                outcome.reason, f"{outcome.status.title()}: ", _STATUS_STYLES[outcome.status]
            )
            return
        result = outcome.result
        parts = outline.all_parts(result) if self.detail else outline.brief_parts(result)
        blocks = [
            [line for sentence in result.summary for line in self._prose(sentence)],
            list(self._values(parts.values)),
            *(list(self._table(name, table, bool(result.files))) for name, table in parts.tables.items()),
            *(list(self._chart(chart, result)) for chart in parts.charts),
            [
                line
                for message in outline.merged_warnings(self.run, [step_id])
                for line in self._prose(message, "! ", "bold yellow")
            ],
        ]
        for number, block in enumerate(filter(None, blocks)):
            if number:
                yield Text()
            yield from block

    def _values(self, values: Mapping[str, Any]) -> Iterator[Text]:
        pairs = [(f"{name} = ", cell_text(name, value)) for name, value in values.items()]
        shown = [[showable(part, self.console.encoding) for part in pair] for pair in pairs]
        return packed(
            (Text.assemble((name, "dim"), text) for name, text in shown), min(self.width, _PROSE_WIDTH)
        )

    def _table(self, name: str, table: Any, as_read: bool) -> Iterator[Text]:
        shown = excerpt(name, table, _DETAIL_ROWS if self.detail else _SHORT_ROWS, as_read)
        note = "" if shown.rows else " (no rows)"
        if shown.omitted:
            more = "--out DIR writes them all" if self.detail else "--detail shows more"
            note = f" ({shown.rows - shown.omitted} of {shown.rows:,} rows; {more})"
        yield from self._prose(name + note, style="italic")
        if shown.rows:
            yield from table_lines(shown, self.console, self.width)

    def _chart(self, chart: Chart, result: Result) -> Iterator[Text]:
        try:
            plot = resolve(chart, result.tables)
            lines = chart_lines(plot, self.width, self.console.encoding) if plot else []
        except (ValueError, TypeError, ArithmeticError) as error:
            lines = list(self._prose(f"This chart cannot be drawn ({error})."))
        if lines:
            yield from self._prose(chart.title, style="italic")
            yield from lines
