"""Reads the OpenDocument workbooks that calamine would get wrong: with merged, broken or far-off cells."""

from __future__ import annotations

import io
import re
from typing import Any, NamedTuple
from xml.etree import ElementTree

from fishkit_plugins.data import limits
from fishkit_plugins.data.cells.numbers import UNSAVED
from fishkit_plugins.data.readers.workbooks.grid import Merge, Place, address

_URN = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_TABLE, _OFFICE, _TEXT, _STYLE = (_URN % name for name in ("table", "office", "text", "style"))
_LONG_GAP = re.compile(rb'number-(rows|columns)-repeated="\d{3,}"')


class Cells(NamedTuple):
    """A sheet's filled cells, its merged ranges and its hidden lines."""

    filled: dict[Place, Any]
    merges: list[Merge]
    hidden: set[int]


def is_plain(xml: bytes) -> bool:
    if re.search(rb'rows-spanned="(?!1")', xml) or b":formula=" in xml or b"table:visibility=" in xml:
        return False
    for gap in _LONG_GAP.finditer(xml):
        end = xml.find(b"</table:table>" if gap[1] == b"rows" else b"</table:table-row>", gap.end())
        if xml.find(b"value-type", gap.end(), end) >= 0:
            return False
    return True


def sheets_of(xml: bytes) -> tuple[dict[str, Cells], set[str]]:
    """Each sheet, and the names of the hidden ones."""
    sheets, hidden, hiding_styles, sheet, row = {}, set(), set(), Cells({}, [], set()), 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag == f"{_STYLE}style" and "false" in (part.get(f"{_TABLE}display") for part in element):
            hiding_styles.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}table-row":
            before, count = len(sheet.filled), _read_row(element, row, sheet.filled, sheet.merges)
            if element.get(f"{_TABLE}visibility", "visible") != "visible" and len(sheet.filled) > before:
                sheet.hidden.update(range(row + 1, row + count + 1))
            row += count
            element.clear()
        elif element.tag == f"{_TABLE}table":
            sheets[name := element.get(f"{_TABLE}name", "")] = sheet
            if element.get(f"{_TABLE}style-name") in hiding_styles:
                hidden.add(name)
            sheet, row = Cells({}, [], set()), 0
    return sheets, hidden


def _read_row(element: ElementTree.Element, row: int, cells: dict[Place, Any], merges: list[Merge]) -> int:
    rows, column = int(element.get(f"{_TABLE}number-rows-repeated", 1)), 0
    for cell in element:
        columns = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if (value := _value(cell, row, column)) != "":
            limits.check_shape(len(cells) + rows * columns)
            cells |= {(row + i, column + j): value for i in range(rows) for j in range(columns)}
        if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
            merges.append(((row, column), (row + span - 1, column)))
        column += columns
    return rows


def _value(cell: ElementTree.Element, row: int, column: int) -> Any:
    kind, paragraphs = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    text = "\n".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    if text.startswith(("#", "Err:")):
        return text
    if (number := cell.get(f"{_OFFICE}value")) is not None:
        return float(number)
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", "")[:10]
    if cell.get(f"{_TABLE}formula") and not paragraphs and kind != "string":
        return f"{UNSAVED}{address(row, column)}"
    return text or cell.get(f"{_OFFICE}string-value", "")
