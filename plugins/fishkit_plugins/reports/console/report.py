"""The report in the terminal: the answer, then what else the run was asked for, then what it rests on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from fishkit import Chart, Result, Run, count_text
from fishkit_plugins.reports.charts.plot import resolve
from fishkit_plugins.reports.console.sketch import chart_lines
from fishkit_plugins.reports.console.table import table_lines
from fishkit_plugins.reports.console.text import TONE_STYLES, Typesetter
from fishkit_plugins.reports.content import outline
from fishkit_plugins.reports.content.answer import Answer, Finding, answer_of
from fishkit_plugins.reports.content.cells import excerpt, value_text
from fishkit_plugins.reports.content.words import Words, confidence_label, step_title, tone_of

_CROWDED_ROWS = 16
_SHORT_ROWS = 30
_DETAIL_ROWS = 500
_MOST_SKETCHES = 2
# The lines of the smallest terminal, less one for the prompt.
_SCREEN = 23
_STATUS_STYLES = {"failed": "bold red", "skipped": "bold yellow"}


@dataclass(frozen=True)
class ConsoleReport:
    run: Run
    detail: bool

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        writer = _Writer(self.run, answer_of(self.run), self.detail, Typesetter(console, options.max_width))
        lines = list(_spaced(writer.blocks()))
        gaps = [number for number, line in enumerate(lines) if not line]
        if 0 < (excess := len(lines) - _SCREEN) <= len(gaps):
            # A report that nearly fits one screen is closed up, from the end.
            lines = [line for number, line in enumerate(lines) if number not in gaps[-excess:]]
        if console.is_terminal and len(lines) >= console.height:
            # The answer has scrolled away, and the reader's eye is at the end.
            lines = list(_spaced([lines, writer.reminder()]))
        for line in lines:
            line.rstrip()
            yield line


def _spaced(blocks: Iterable[Iterable[Text]]) -> Iterator[Text]:
    for number, block in enumerate(filter(None, map(list, blocks))):
        if number:
            yield Text()
        yield from block


@dataclass(frozen=True)
class _Writer:
    run: Run
    answer: Answer
    detail: bool
    type: Typesetter

    def blocks(self) -> Iterator[Iterable[Text]]:
        run, answer = self.run, self.answer
        yield self.type.prose(run.title, style="bold cyan")
        yield (line for alert in answer.alerts for line in self.type.prose(alert, "! ", "bold red", "bold"))
        for finding in answer.findings:
            yield self._headline(finding)
            yield self._figures(finding)
        if self.detail or not answer.findings:
            yield self._warnings(answer.caveats if answer.findings else ())
            yield from (self._step(step_id, with_warnings=True) for step_id in run.steps)
        else:
            yield from self._short_form()

    def reminder(self) -> Iterator[Text]:
        yield from self._warnings(self.answer.alerts)
        for finding in self.answer.findings:
            sure = f" {confidence_label(word)}: {word}." if (word := finding.confidence) else ""
            yield from self.type.prose(finding.sentences[0] + sure, f"{finding.name or 'In short'}: ", "bold")

    def _short_form(self) -> Iterator[Iterable[Text]]:
        run, answer = self.run, self.answer
        yield [line for remark in answer.remarks for line in self.type.prose(remark, "- ", "dim")]
        yield [*self._mentions(answer.stopped), *self._warnings(answer.caveats)]
        for step_id in answer.leading:
            heading = [self._heading(step_id)] if len(answer.leading) > 1 else []
            parts = list(_spaced(self._parts(step_id)))
            yield parts and [*heading, *parts]
        ends = outline.ends(run)
        yield from (
            self._step(step_id) for step_id in ends if step_id not in (*answer.leading, *answer.spoken_for)
        )
        tabulated = [step_id for step_id in outline.covered(run) if run.steps[step_id].status == "ok"]
        rest = [step_id for step_id in run.steps if step_id not in (*ends, *tabulated, *answer.stopped)]
        yield [*self._mentions(rest), *self._footer()]

    def _footer(self) -> Iterator[Text]:
        results = [outcome.result for outcome in self.run.steps.values() if outcome.status == "ok"]
        count = len({text for result in results for text in self.answer.unsaid(result)})
        more = f"more, with {count_text(count, 'further warning')}" if count else "more"
        return self.type.prose(f"--detail shows {more}. --out DIR writes a page.", style="dim")

    def _headline(self, finding: Finding) -> Iterator[Text]:
        first, *others = finding.sentences
        yield from self.type.prose(first, finding.name and f"{finding.name}: ", "bold cyan", "bold")
        if others:
            yield from self.type.prose(" ".join(others))

    def _figures(self, finding: Finding) -> Iterator[Text]:
        rows: list[tuple[str, str, str, str]] = [
            (f.label, f.text, f.note, f.tone or "") for f in finding.figures
        ]
        if word := finding.confidence:
            rows.append((confidence_label(word), word, finding.because, tone_of(word) or ""))
        return self.type.key_figures(rows)

    def _warnings(self, messages: Iterable[str]) -> Iterator[Text]:
        for message in messages:
            yield from self.type.prose(message, "! ", "bold yellow")

    def _mentions(self, step_ids: Iterable[str]) -> Iterator[Text]:
        """A step's first sentence, or why it has none. Steps that say the same share a line."""
        alike: dict[tuple[str, str], list[str]] = {}
        for step_id in step_ids:
            outcome = self.run.steps[step_id]
            sentences = Finding.of(step_id, outcome.result).sentences
            # All that was read from a file is worth checking.
            said = outcome.reason or " ".join(sentences if outcome.result.files else sentences[:1])
            if said:
                alike.setdefault((outcome.status, said), []).append(step_id)
        for (status, said), names in alike.items():
            who = ", ".join(step_title(name) if name.endswith(".main") else name for name in names)
            lead = who + (": " if status == "ok" else f" {status}: ")
            yield from self.type.prose(said, lead, _STATUS_STYLES.get(status, "dim"))

    def _heading(self, step_id: str) -> Text:
        return self.type.heading(step_title(step_id), step_id)

    def _step(self, step_id: str, with_warnings: bool = False) -> Iterator[Text]:
        outcome = self.run.steps[step_id]
        yield self._heading(step_id)
        if outcome.reason is not None:
            lead = f"{outcome.status.title()}: "
            yield from self.type.prose(outcome.reason, lead, _STATUS_STYLES[outcome.status])
            return
        finding = Finding.of(step_id, outcome.result)
        said = outcome.result.summary if self.detail else finding.sentences
        if step_id in self.answer.leading:
            said = [sentence for sentence in said if sentence not in finding.sentences]
        # A step with a headline of its own has said its piece, unless everything was asked for.
        in_full = self.detail or not (outcome.result.brief and outcome.result.brief.headline)
        blocks = [
            self.type.prose(" ".join(said)) if said else (),
            *(self._parts(step_id) if in_full else ()),
            self._warnings(outline.messages(outcome.result) if with_warnings else ()),
        ]
        yield from _spaced(blocks)

    def _parts(self, step_id: str) -> Iterator[Iterable[Text]]:
        result = self.run.steps[step_id].result
        words = Words.of(result)
        parts = outline.all_parts(result) if self.detail else outline.brief_parts(result)
        if self.detail or not words.brief.figures:
            # The first screen has given the verdict of a step that leads.
            said = None if self.detail or step_id not in self.answer.leading else "verdict"
            yield self._values({name: value for name, value in parts.values.items() if name != said}, words)
        # Each of several answers, side by side, has room for one short table.
        crowded = not self.detail and bool(words.brief.headline) and len(self.answer.leading) > 1
        tables = [each for each in parts.tables.items() if not crowded or len(each[1]) <= _CROWDED_ROWS]
        for name, table in tables[: 1 if crowded else None]:
            yield self._table(name, table, words)
        if self.detail:
            yield from (self._chart(chart, result) for chart in parts.charts)
        elif not (outline.conclusions(self.run) or words.brief.headline):
            yield from (self._chart(chart, result) for chart in parts.charts[:_MOST_SKETCHES])

    def _values(self, values: Mapping[str, Any], words: Words) -> Iterator[Text]:
        return self.type.pairs(
            (words.heading(name), value_text(name, value, words), TONE_STYLES.get(tone_of(value, name), ""))
            for name, value in values.items()
        )

    def _table(self, name: str, table: Any, words: Words) -> Iterator[Text]:
        shown = excerpt(name, table, _DETAIL_ROWS if self.detail else _SHORT_ROWS, words)
        note = "" if shown.rows else " (no rows)"
        if shown.omitted:
            more = "--out DIR writes them all" if self.detail else "--detail shows more"
            note = f" ({shown.rows - shown.omitted} of {shown.rows:,} rows; {more})"
        yield from self.type.prose(shown.name + note, style="italic")
        if shown.rows:
            yield from table_lines(shown, self.type.console, self.type.width)

    def _chart(self, chart: Chart, result: Result) -> Iterator[Text]:
        try:
            plot = resolve(chart, result)
            lines = chart_lines(plot, self.type.width, self.type.console.encoding) if plot else []
        except (ValueError, TypeError, ArithmeticError) as error:
            lines = list(self.type.prose(f"This chart cannot be drawn ({error})."))
        if lines:
            yield from self.type.prose(chart.title, style="italic")
            yield from lines
