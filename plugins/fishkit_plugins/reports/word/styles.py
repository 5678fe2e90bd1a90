"""The document's page and named styles, and the formatting that python-docx has no property for."""

from __future__ import annotations

from typing import Any, NamedTuple

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_TABLE_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from docx.table import Table, _Cell

from fishkit_plugins.reports.content.words import INK, TONES

# In points, between the margins.
TEXT_WIDTH = 510
_BLACK, _GREY = "#1d2329", TONES[None].colour
# Word insists on the order of a cell's properties.
_AFTER_SHADING = ("w:noWrap", "w:tcMar", "w:vAlign")


class _Style(NamedTuple):
    size: float
    bold: bool = False
    colour: str = _BLACK
    before: float = 0
    after: float = 0


_STYLES = {
    "Normal": _Style(9, after=4),
    "Title": _Style(13, True, INK, after=1),
    "Heading 1": _Style(13, True, before=4, after=3),
    "Heading 2": _Style(10, True, before=4, after=3),
    "Heading 3": _Style(9, True, INK, before=6, after=2),
    "List Bullet": _Style(9, after=2),
    "Caption": _Style(8, True, before=4),
    "Key figure": _Style(13, True),
    "Table text": _Style(7.5, before=1.5, after=1.5),
    "Small print": _Style(7.5, colour=_GREY, before=3, after=3),
}


def new_document() -> Document:
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm(15)
    page.top_margin = page.bottom_margin = Mm(13)
    for name, wanted in _STYLES.items():
        styles = document.styles
        style: Any = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        # The template's theme fonts would win over a font that is named.
        style.element._remove_rPr()
        font, spacing = style.font, style.paragraph_format
        font.name, font.size, font.bold, font.color.rgb = (
            "Arial",
            Pt(wanted.size),
            wanted.bold,
            rgb(wanted.colour),
        )
        spacing.space_before, spacing.space_after, spacing.line_spacing = (
            Pt(wanted.before),
            Pt(wanted.after),
            1.05,
        )
    return document


def new_table(document: Document, rows: int, widths: list[float]) -> Table:
    """With no lines. Word takes widths from the cells, and LibreOffice from the columns."""
    if document.element.body.xpath("./*[last() - 1][self::w:tbl]"):
        # Word would join two tables that have no paragraph between them.
        gap = document.add_paragraph().paragraph_format
        gap.line_spacing, gap.space_after = Pt(2), Pt(0)
    table = document.add_table(rows, len(widths))
    table.autofit = False
    if sum(widths) > 0.95 * TEXT_WIDTH:
        # Otherwise its text is level with the margin, and its edge sticks out.
        table.alignment = WD_TABLE_ALIGNMENT.CENTER
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(width)
        for cell in column.cells:
            cell.width = Pt(width)
    return table


def rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour[1:].upper())


def decorate(cell: _Cell, fill: str | None = None, **borders: tuple[str, float]) -> None:
    """`borders` gives a side its colour and its width in points, in the order top, left, bottom, right."""
    lines = OxmlElement("w:tcBorders")
    for side, (colour, width) in borders.items():
        lines.append(_element(side, val="single", sz=str(round(8 * width)), color=colour[1:]))
    properties = cell._tc.get_or_add_tcPr()
    properties.insert_element_before(lines, *_AFTER_SHADING)
    if fill:
        properties.insert_element_before(_element("shd", val="clear", fill=fill[1:]), *_AFTER_SHADING)


def mark_header(table: Table) -> None:
    """For screen readers, and so that it repeats if an editor lengthens the table."""
    table.rows[0]._tr.get_or_add_trPr().append(_element("tblHeader"))


def _element(name: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})
