"""advice.docx: the sheet in Word's own headings, tables and pictures, so that it can be edited."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterable, Sequence
from datetime import datetime

from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Pt
from docx.table import _Cell
from docx.text.paragraph import Paragraph

from fishkit import KeyFigure, Run, list_text
from fishkit_plugins.reports.content.answer import Finding
from fishkit_plugins.reports.content.cells import PRINTED_WIDTH, Excerpt, printable
from fishkit_plugins.reports.content.sheet import LONG_HEADLINE, Sheet, SheetTable, sheet_of
from fishkit_plugins.reports.content.words import INK, TONES, confidence_label, tone_of, without_backticks
from fishkit_plugins.reports.figures.gallery import Drawing, Gallery
from fishkit_plugins.reports.figures.png import png_file
from fishkit_plugins.reports.word.styles import (
    TEXT_WIDTH,
    decorate,
    mark_header,
    new_document,
    new_table,
    rgb,
)

# In points.
_CELL_MARGINS, _CAPTION_HEIGHT, _HEADING_SLACK = 11, 17, 10
# A4 is this much taller than the page that the sheet was planned for.
_SPARE_HEIGHT = 45
_LEAST_SCALE = 0.45
# With a fixed date, the same results make the same file.
_NO_DATE = datetime(1980, 1, 1)


def word_files(run: Run) -> dict[str, bytes]:
    sheet = sheet_of(run)
    return {"advice.docx": _Document(sheet, Gallery(run)).saved()} if sheet.answer.findings else {}


class _Document:
    def __init__(self, sheet: Sheet, gallery: Gallery) -> None:
        self._document, answer = new_document(), sheet.answer
        about = self._document.core_properties
        about.title, about.author, about.last_modified_by = printable(sheet.title)[:255], "", ""
        about.comments, about.created, about.modified = printable(sheet.dateline)[:255], _NO_DATE, _NO_DATE
        self._add(sheet.title, "Title")
        self._add(", ".join(filter(None, [sheet.kind, sheet.dateline])), "Small print")
        if answer.alerts:
            self._alerts(answer.alerts)
        for finding in answer.findings:
            self._finding(finding)
        for text in (*sheet.stopped, *answer.remarks):
            self._add(text)
        for other in answer.also:
            self._add(" ".join(other.sentences), lead=f"{other.name}.")
        self._add("Bear in mind" * bool(answer.caveats), "Heading 3")
        for text in answer.caveats:
            self._add(text, "List Bullet")
        self._tables(table for table in sheet.tables if table.leads)
        if sheet.chart_height and (panels := [drawing for _, drawing in gallery.panels(answer)]):
            self._charts(panels, gallery.kobe(answer), sheet.chart_height + _SPARE_HEIGHT)
        self._tables(table for table in sheet.tables if not table.leads)
        self._imprint(sheet)

    def saved(self) -> bytes:
        stamped, file = io.BytesIO(), io.BytesIO()
        self._document.save(stamped)
        with zipfile.ZipFile(stamped) as parts, zipfile.ZipFile(file, "w") as undated:
            for name in parts.namelist():
                undated.writestr(zipfile.ZipInfo(name), parts.read(name), zipfile.ZIP_DEFLATED)
        return file.getvalue()

    def _add(self, text: str, style: str = "Normal", lead: str = "") -> None:
        if text:
            _write(self._document.add_paragraph(style=style), text, lead)

    def _alerts(self, alerts: Sequence[str]) -> None:
        cell, tone = new_table(self._document, 1, [TEXT_WIDTH]).cell(0, 0), TONES["caution"]
        decorate(cell, tone.tint, **dict.fromkeys(("top", "left", "bottom", "right"), (tone.colour, 1.5)))
        for alert in alerts:
            _write(_next_paragraph(cell, "Normal"), alert, "Warning.")
        cell.paragraphs[0].paragraph_format.space_before = Pt(3)

    def _finding(self, finding: Finding) -> None:
        first, *others = finding.sentences
        self._add(finding.name, "Heading 3")
        self._add(first, "Heading 2" if finding.name or len(first) > LONG_HEADLINE else "Heading 1")
        self._add(" ".join(others))
        if finding.figures:
            self._key_figures(finding.figures)
        if word := finding.confidence:
            paragraph = self._document.add_paragraph()
            _write(paragraph, finding.because, f"{confidence_label(word)}: {word}.")
            paragraph.runs[0].font.color.rgb = rgb(TONES[tone_of(word)].colour)
            paragraph.paragraph_format.space_before = Pt(5)

    def _key_figures(self, figures: Sequence[KeyFigure]) -> None:
        table = new_table(self._document, 1, [TEXT_WIDTH / len(figures)] * len(figures))
        for cell, figure in zip(table.rows[0].cells, figures, strict=True):
            decorate(cell, TONES[figure.tone].tint, left=(TONES[figure.tone].colour, 3))
            _write(_next_paragraph(cell, "Table text"), figure.label)
            amount = _write(_next_paragraph(cell, "Key figure"), figure.text)
            if len(figure.text) > 14:
                amount.runs[0].font.size = Pt(10)
            _write(_next_paragraph(cell, "Table text"), figure.note)

    def _charts(self, panels: Sequence[Drawing], kobe: Drawing | None, height: float) -> None:
        """Two panels to a row, with the Kobe plot beside them, shrunk to the room that the words leave."""
        rows = [panels[start : start + 2] for start in range(0, len(panels), 2)]
        columns = len(rows[0]) + bool(kobe)
        width = TEXT_WIDTH / columns
        table = new_table(self._document, len(rows), [width] * columns)
        for row, drawings in enumerate(rows):
            for column, drawing in enumerate(drawings):
                _place(drawing, table.cell(row, column), width, height / len(rows))
        if kobe:
            _place(
                kobe, table.cell(0, columns - 1).merge(table.cell(len(rows) - 1, columns - 1)), width, height
            )

    def _tables(self, tables: Iterable[SheetTable]) -> None:
        for piece in (piece for table in tables if table.printed for piece in table.shown.printed_pieces()):
            self._table(piece)

    def _table(self, shown: Excerpt) -> None:
        self._add(shown.name, "Heading 3")
        # A short heading in bold needs more than its letters' share, or Word breaks it in the middle.
        wanted = [_HEADING_SLACK + width * TEXT_WIDTH / PRINTED_WIDTH for width in shown.printed_widths()]
        scale = min(TEXT_WIDTH / sum(wanted), 1)
        table = new_table(self._document, shown.rows + 1, [width * scale for width in wanted])
        mark_header(table)
        for cells, column in zip(table.columns, shown.columns, strict=True):
            for row, (cell, text) in enumerate(zip(cells.cells, [column.name, *column.cells], strict=True)):
                paragraph = _next_paragraph(cell, "Table text")
                paragraph.add_run(text).bold = not row
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if column.numeric else WD_ALIGN_PARAGRAPH.LEFT
                decorate(cell, bottom=("#e4e8eb", 0.5) if row else (INK, 1))
            cells.cells[0].vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM

    def _imprint(self, sheet: Sheet) -> None:
        if omitted := [f"“{table.shown.name}”" for table in sheet.tables if not table.printed]:
            self._add(f"The workbook, tables.xlsx, also has {list_text(omitted)}.", "Small print")
        if sheet.answer.panels and not sheet.chart_height:
            self._add("The figures are in report.html.", "Small print")
        self._add(sheet.sources, "Small print", "Data.")
        paragraph = self._document.add_paragraph(style="Small print")
        for name, meaning in sheet.terms.items():
            _write(paragraph, f"{meaning} ", f"{name}.")


def _write(paragraph: Paragraph, text: str, lead: str = "") -> Paragraph:
    if lead:
        paragraph.add_run(f"{printable(lead)} ").bold = True
    paragraph.add_run(without_backticks(printable(text)))
    return paragraph


def _next_paragraph(cell: _Cell, style: str) -> Paragraph:
    """A new cell has an empty paragraph already."""
    paragraph = cell.add_paragraph() if cell.paragraphs[-1].runs else cell.paragraphs[-1]
    paragraph.style = style
    return paragraph


def _place(drawing: Drawing, cell: _Cell, width: float, height: float) -> None:
    _write(_next_paragraph(cell, "Caption"), drawing.title)
    picture, paragraph = drawing.picture, _next_paragraph(cell, "Table text")
    if picture is None or (png := png_file(picture)) is None:
        _write(paragraph, drawing.problem or "No installed font has this figure's letters. See report.html.")
        return
    by_height = max((height - _CAPTION_HEIGHT) / picture.height, _LEAST_SCALE)
    scale = min((width - _CELL_MARGINS) / picture.width, by_height, 1)
    shape = paragraph.add_run().add_picture(io.BytesIO(png), width=Pt(picture.width * scale))
    shape._inline.docPr.set("descr", printable(drawing.title))
