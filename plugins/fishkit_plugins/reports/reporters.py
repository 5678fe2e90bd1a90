"""The built-in reporters. Each imports its libraries only when asked for output."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from fishkit import Chart, Reporter, Result, Run, StepError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from rich.console import RenderableType

_STREAMED_CELLS = 1_000_000


class Console(Reporter):
    """The report in the terminal: short, or everything with --detail."""

    name = "console"

    def console(self, run: Run, detail: bool) -> RenderableType:
        from fishkit_plugins.reports.console.report import ConsoleReport

        return ConsoleReport(run, detail)


class Page(Reporter):
    """report.html, which works offline, and each figure as SVG and PNG."""

    name = "page"

    def files(self, run: Run) -> dict[str, bytes]:
        from fishkit_plugins.reports.page.report import page_files

        return page_files(run)

    def notebook(self, run: Run) -> str:
        from fishkit_plugins.reports.page.report import fragment

        return fragment(run, "notebook")

    def fragment(self, run: Run, part: str) -> str:
        from fishkit_plugins.reports.page.report import fragment

        return fragment(run, "sheet" if part == "sheet" else "details")

    def svg(self, result: Result, chart: Chart) -> str | None:
        from fishkit_plugins.reports.charts.plot import resolve
        from fishkit_plugins.reports.figures.layout import picture
        from fishkit_plugins.reports.figures.svg import svg_element

        plot = resolve(chart, result)
        return svg_element(picture(plot)) if plot else None

    def draw_chart(self, result: Result, chart: Chart, ax: Axes | None) -> Figure:
        from fishkit_plugins.reports.charts.plot import resolve
        from fishkit_plugins.reports.figures.axes import figure_of

        if (plot := resolve(chart, result)) is None:
            raise StepError(f"The chart '{chart.name}' has nothing to draw. See the result's warnings.")
        return figure_of(plot, ax)


class WordSheet(Reporter):
    """advice.docx, the advice sheet with its figures, to edit in Word."""

    name = "word"

    def files(self, run: Run) -> dict[str, bytes]:
        from fishkit_plugins.reports.word.document import word_files

        return word_files(run)


class CsvTables(Reporter):
    """Each table as a CSV file."""

    name = "csv"

    def files(self, run: Run) -> dict[str, bytes | Iterable[bytes]]:
        from fishkit_plugins.reports.spreadsheets.csv_files import csv_files

        return csv_files(run)


class Workbook(Reporter):
    """tables.xlsx: the answer, and then every value, warning and table."""

    name = "workbook"

    def files(self, run: Run) -> dict[str, bytes]:
        from fishkit_plugins.reports.spreadsheets.workbook import workbook

        return {"tables.xlsx": workbook(run)}


class SavedResults(Reporter):
    """results.json, which `fishkit report` shows again."""

    name = "results"

    def files(self, run: Run) -> dict[str, bytes | Iterable[bytes]]:
        pieces = map(str.encode, run.json_chunks())
        cells = sum(table.size for outcome in run.steps.values() for table in outcome.result.tables.values())
        return {"results.json": pieces if cells > _STREAMED_CELLS else b"".join(pieces)}


REPORTERS = (Console, Page, WordSheet, CsvTables, Workbook, SavedResults)
