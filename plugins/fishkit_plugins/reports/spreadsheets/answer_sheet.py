"""The workbook's first sheet: the answer in words, with its numbers as numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from fishkit import Run
from fishkit_plugins.reports.content.answer import Finding
from fishkit_plugins.reports.content.cells import Excerpt, value_text
from fishkit_plugins.reports.content.sheet import Sheet
from fishkit_plugins.reports.content.words import INK, TONES, Words, confidence_label, without_backticks
from fishkit_plugins.reports.spreadsheets.typed_cells import write_cell

# Widths are in characters, and heights in points.
_WIDTHS = (34, *[15] * 7)
_LINE, _TALLEST = 15, 409


class AnswerSheet:
    def __init__(self, book: Any, sheet: Any) -> None:
        self._book, self._sheet, self._row = book, sheet, 0
        sheet.hide_gridlines(2)
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        for column, width in enumerate(_WIDTHS):
            sheet.set_column(column, column, width)

    def write(self, sheet: Sheet, run: Run) -> None:
        answer = sheet.answer
        self._paragraph(sheet.title, size=14, bold=True, font_color=INK)
        self._paragraph(sheet.dateline, italic=True)
        for alert in answer.alerts:
            self._paragraph(f"Warning. {alert}", bold=True, bg_color=TONES["caution"].tint)
        for finding in answer.findings:
            self._finding(finding)
        self._section("", [*sheet.stopped, *answer.remarks])
        for other in answer.also:
            self._section(other.name, [" ".join(other.sentences)])
        self._section("Bear in mind", answer.caveats)
        for table in sheet.tables:
            self._table(table.shown)
        for finding in answer.findings:
            self._values(finding, run)
        self._section("Data", [sheet.sources] if sheet.sources else [])
        self._section("What the words mean", [f"{name}. {meaning}" for name, meaning in sheet.terms.items()])

    def _finding(self, finding: Finding) -> None:
        self._heading(finding.name)
        self._paragraph(finding.sentences[0], size=13, bold=True)
        self._paragraph(" ".join(finding.sentences[1:]))
        rows = [(figure.label, figure.text, figure.note) for figure in finding.figures]
        if finding.confidence:
            rows.append((confidence_label(finding.confidence), finding.confidence, finding.because))
        self._row += bool(rows)
        for label, text, note in rows:
            self._cell(0, label)
            self._cell(1, text, bold=True, align="right")
            self._merged(2, note, align="left", indent=1)
            self._end_row(max(len(label) / _WIDTHS[0], len(text) / _WIDTHS[1], len(note) / sum(_WIDTHS[2:])))

    def _values(self, finding: Finding, run: Run) -> None:
        """Those that the short report names or, failing that, all that have words of their own."""
        result = run.steps[finding.step_id].result
        words = Words.of(result)
        names = words.brief.values or filter(words.is_known, result.values)
        values = {name: value for name in names if isinstance(value := result.values[name], int | float)}
        if values:
            self._heading(f"{finding.name}: the numbers" if finding.name else "The numbers")
        for name, value in values.items():
            self._cell(0, words.heading(name))
            self._number(1, value, value_text(name, value, words))
            self._end_row(len(words.heading(name)) / _WIDTHS[0])

    def _table(self, table: Excerpt) -> None:
        self._heading(table.name)
        widths = [_WIDTHS[min(place, 1)] - 2 for place in range(len(table.columns))]
        for place, column in enumerate(table.columns):
            side = "right" if column.numeric else "left"
            self._cell(place, column.name, bold=True, bottom=1, align=side, valign="bottom")
        self._end_row(max(len(c.name) / width for c, width in zip(table.columns, widths, strict=True)))
        for row in range(table.rows):
            for place, column in enumerate(table.columns):
                self._number(place, column.values[row], column.cells[row])
            self._end_row(
                max(len(c.cells[row]) / width for c, width in zip(table.columns, widths, strict=True))
            )

    def _number(self, column: int, value: object, shown: str) -> None:
        """The whole value, formatted to look as it does in the other reports."""
        if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
            return self._cell(column, shown, align="left" if isinstance(value, str) else "right")
        decimals = "0" * sum(map(str.isdigit, shown.partition(".")[2]))
        pattern = "#,##" * ("," in shown) + f"0.{decimals}".rstrip(".") + "%" * shown.endswith("%")
        return self._cell(column, value, num_format="0.00E+00" if "e-" in shown or "e+" in shown else pattern)

    def _section(self, heading: str, paragraphs: Sequence[str]) -> None:
        if paragraphs:
            self._heading(heading)
        for text in paragraphs:
            self._paragraph(text)

    def _heading(self, text: str) -> None:
        self._row += 1
        self._paragraph(text, bold=True, font_color=INK)

    def _paragraph(self, text: str, size: int = 11, **style: Any) -> None:
        if text:
            self._merged(0, text, font_size=size, **style)
            self._end_row(len(text) * size / 11 / sum(_WIDTHS), size)

    def _merged(self, column: int, text: str, **style: Any) -> None:
        self._sheet.merge_range(self._row, column, self._row, len(_WIDTHS) - 1, "")
        self._cell(column, without_backticks(text), **style)

    def _cell(self, column: int, value: object, **style: Any) -> None:
        format_ = self._book.add_format({"text_wrap": True, "valign": "top", **style})
        write_cell(self._sheet, self._row, column, value, format_)

    def _end_row(self, lines: float, size: int = 11) -> None:
        """A spreadsheet does not fit a row's height to merged cells."""
        self._sheet.set_row(self._row, min(max(math.ceil(lines), 1) * _LINE * size / 11 + 1, _TALLEST))
        self._row += 1
