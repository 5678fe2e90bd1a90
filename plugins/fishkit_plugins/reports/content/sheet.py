"""The advice sheet: one printed page, with the same content in the browser, in Word and in the workbook."""

from __future__ import annotations

import contextlib
import datetime
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import PureWindowsPath

import pandas as pd

from fishkit import Result, Run, list_text
from fishkit_plugins.reports.content import outline
from fishkit_plugins.reports.content.answer import Answer, Finding, answer_of
from fishkit_plugins.reports.content.cells import Excerpt, excerpt
from fishkit_plugins.reports.content.words import NAMING, Words, meanings, step_title

# A longer headline is set in smaller type.
LONG_HEADLINE = 110
_MOST_TABLES, _MOST_ROWS, _MOST_SOURCES = 3, 16, 2
_TERMS = ("MSY", "B/Bmsy", "F/Fmsy")
# In points, within the margins: the width of A4 and the height of US Letter, so that either will do.
_WIDTH, _HEIGHT = 510, 712
# Other tables give way to keep the charts legible. Charts give way only to a leading table, or to the words.
_GOOD_CHART_HEIGHT, _LEAST_CHART_HEIGHT = 175, 90


@dataclass(frozen=True, eq=False)
class SheetTable:
    """One that `leads` stands above the charts. It is `printed` if the page has room for it."""

    step_id: str
    name: str
    frame: pd.DataFrame
    shown: Excerpt
    leads: bool
    printed: bool = True


@dataclass(frozen=True)
class Sheet:
    """`sources` says which files and columns were read.

    `chart_height` is the room left on the page, in points, or 0 if that is too little to print the charts.
    """

    title: str
    kind: str
    dateline: str
    answer: Answer
    stopped: list[str]
    sources: str
    terms: dict[str, str]
    tables: list[SheetTable]
    chart_height: float = 0


def sheet_of(run: Run) -> Sheet:
    answer = answer_of(run)
    kind = step_title(answer.leading[0]) if answer.leading else ""
    known = terms_of(run, [*answer.leading, *outline.grounds(run, answer.leading)])
    sheet = Sheet(
        title=run.title,
        kind="" if kind in run.title else kind,
        dateline=_dateline(run),
        answer=answer,
        stopped=[f"{s} {run.steps[s].status}. {run.steps[s].reason}" for s in answer.stopped],
        sources=_sources(run),
        terms={name: known[name] for name in _TERMS if name in known},
        tables=[],
    )
    room, tables = _HEIGHT - _words_height(sheet), []
    for table in _tables(run, answer):
        height = sum(map(_table_height, table.shown.printed_pieces()))
        fits = room - height >= _GOOD_CHART_HEIGHT * (bool(answer.panels) and not table.leads)
        tables.append(replace(table, printed=fits))
        room -= height * fits
    return replace(sheet, tables=tables, chart_height=room if room >= _LEAST_CHART_HEIGHT else 0)


def terms_of(run: Run, step_ids: Iterable[str]) -> dict[str, str]:
    """What the technical names that these steps show mean."""
    return meanings(name for step_id in step_ids for name in _names_in(run.steps[step_id].result))


def _names_in(result: Result) -> Iterator[object]:
    if result.files:
        return
    parts = outline.brief_parts(result)
    yield from parts.values
    for chart in result.charts:
        yield from (name for layer in chart.layers for name in (layer.x, layer.y))
        yield from ((guide.label or "").lower() for guide in chart.guides)
    for table in parts.tables.values():
        yield from table.columns
        yield from (cell for column in NAMING if column in table for cell in table[column].unique())


def _dateline(run: Run) -> str:
    made = f"fishkit {run.versions.get('fishkit', '')}".strip()
    # Results saved by an early version have no date.
    with contextlib.suppress(ValueError):
        day = datetime.date.fromisoformat(run.date)
        return f"{day.day} {day:%B %Y}, {made}"
    return made


def _sources(run: Run) -> str:
    """Files go by their names alone, since the sheet is read on other computers."""
    readers = {step_id: outcome.result for step_id, outcome in run.steps.items() if outcome.result.files}
    names = {path: PureWindowsPath(path).name for result in readers.values() for path in result.files}
    said = " ".join(text for step_id in readers for text in Finding.of(step_id, readers[step_id]).sentences)
    if len(readers) > _MOST_SOURCES or not said:
        return f"From {list_text(names.values(), 3)}." if names else ""
    for path, name in names.items():
        said = said.replace(path, name)
    return said


def _tables(run: Run, answer: Answer) -> list[SheetTable]:
    """The short tables that the answer names as panels or, if it names none, its first."""
    if len(answer.leading) != 1:
        return []
    [step_id] = answer.leading
    result = run.steps[step_id].result
    words, brief = Words.of(result), outline.brief_parts(result).tables
    charts = {chart.name for chart in result.charts}
    names = [name for name in words.brief.panels if name not in charts] or list(brief)[:1]
    frames = {name: brief.get(name, result.tables[name]) for name in names}
    above = (
        list(takewhile(lambda name: name not in charts, words.brief.panels))
        if charts & {*words.brief.panels}
        else []
    )
    return [
        SheetTable(step_id, name, frame, excerpt(name, frame, _MOST_ROWS, words), name in above)
        for name, frame in frames.items()
        if frame.size and len(frame) <= _MOST_ROWS
    ][:_MOST_TABLES]


def _lines(text: str, size: float, width: float = _WIDTH) -> int:
    """In a wide font, so that any other fits too."""
    return math.ceil(len(text) * size * 0.53 / width)


def _words_height(sheet: Sheet) -> float:
    """An estimate in points, since only the reader's program knows where the lines will break."""
    answer = sheet.answer
    height: float = 22 + 11 * bool(sheet.kind) + 16 * _lines(sheet.title + sheet.dateline, 13)
    height += 14 * len(answer.alerts) + 20 * bool(answer.caveats)
    prose = [*answer.alerts, *sheet.stopped, *answer.remarks, *answer.caveats]
    prose += [" ".join([other.name, *other.sentences]) for other in answer.also]
    for finding in answer.findings:
        first, *others = finding.sentences
        size = 10 if finding.name or len(first) > LONG_HEADLINE else 13
        height += 1.25 * size * _lines(first, 1.13 * size) + 4 + 18 * bool(finding.name)
        if figures := finding.figures:
            width = _WIDTH / len(figures) - 16
            height += 32 + 9.5 * max(
                _lines(f.label, 7.5, width) + _lines(f.note, 7.5, width) for f in figures
            )
        prose += [" ".join(others), f"Confidence: medium {finding.because}" * bool(finding.confidence)]
    imprint = (sheet.sources, " ".join(f"{name}. {meaning}" for name, meaning in sheet.terms.items()))
    height += 8 + 10.5 * sum(_lines(text, 7.5) for text in imprint)
    return height + sum(11.5 * _lines(text, 8.5) + 4 for text in prose if text)


def _table_height(table: Excerpt) -> float:
    widths = [max(width - 3, 1) for width in table.printed_widths()]
    rows = zip(*([column.name, *column.cells] for column in table.columns), strict=True)
    lines = (
        max(math.ceil(len(cell) / width) for cell, width in zip(row, widths, strict=True)) for row in rows
    )
    return 26 + sum(3 + 10 * max(count, 1) for count in lines)
