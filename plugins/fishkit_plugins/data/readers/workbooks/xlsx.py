"""Prepares an xlsx file for calamine, which reads errors and unsaved formulas as blank, and fills every gap."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from functools import lru_cache
from xml.etree import ElementTree

from fishkit import InputError
from fishkit_plugins.data.cells.numbers import UNSAVED
from fishkit_plugins.data.readers.workbooks.grid import Merge, Packing, Place, address

_ADDRESS = re.compile(rb"""\sr=["']([A-Z]{1,3})(\d+)["']""")
_ROW_NUMBER = re.compile(rb"""\sr=["'](\d+)["']""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?row\b(?=[^>]*\shidden=["'](?:1|true))[^>]*\sr=["'](\d+)""")
_WIDE = re.compile(rb' r="[A-Z]{2}')
_CELL = re.compile(
    rb"<(?P<p>\w+:|)(?:row\b(?P<row>[^>]*)>|c\b(?P<own>[^>]*?)(?:/>|>(?P<inner>.*?)</(?P=p)c>))", re.S
)
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)\b[^>/]*>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b")
_NO_VALUE = re.compile(rb"<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</(?:\w+:)?f>)(?!\s*<(?:\w+:)?v>[^<])")
_MERGE = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)""")
_DATA = re.compile(rb"<(\w+:|)sheetData>(.*)</\1sheetData>", re.S)
_SMALL = 100_000


@dataclass
class Prepared:
    """By the name of each sheet. A sheet that cannot be read matters only if it is wanted."""

    content: bytes
    merges: dict[str, list[Merge]] = field(default_factory=dict)
    hidden: dict[str, set[int]] = field(default_factory=dict)
    packings: dict[str, Packing] = field(default_factory=dict)
    refusals: dict[str, InputError] = field(default_factory=dict)


def prepared(content: bytes, archive: zipfile.ZipFile) -> Prepared:
    book, rewritten = Prepared(content), {}
    for name, path in _sheet_paths(archive).items():
        xml = archive.read(path)
        merged = _MERGE.findall(xml, max(xml.rfind(b"sheetData>"), 0))
        book.merges[name] = [((int(a) - 1, _column(x)), (int(b) - 1, _column(y))) for x, a, y, b in merged]
        book.hidden[name] = set(map(int, _HIDDEN.findall(xml))) if b" hidden=" in xml else set()
        if not _is_plain(xml) and (data := _DATA.search(xml)):
            cells, rows = _cells(data[2], data[1]), b""
            try:
                book.packings[name] = Packing.of(cells)
                rows = _rows(cells, book.packings[name], data[1])
            except InputError as error:
                book.refusals[name] = error
            rewritten[path] = xml[: data.start(2)] + rows + xml[data.end(2) :]
    if rewritten:
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as new:
            for path in dict.fromkeys(archive.namelist()):
                new.writestr(path, rewritten.get(path) or archive.read(path))
        book.content = copy.getvalue()
    return book


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {n.get("Id"): posixpath.normpath(posixpath.join("/xl", n.get("Target", "")))[1:] for n in links}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    found = {
        s.get("name", ""): paths.get(v, "") for s in sheets for key, v in s.items() if key.endswith("}id")
    }
    present = set(archive.namelist())
    return {name: path for name, path in found.items() if path in present}


def _is_plain(xml: bytes) -> bool:
    """A quick look for anything to mend. Most sheets have nothing."""
    last_row = _ROW_NUMBER.search(xml, max(xml.rfind(b"<row "), 0))
    if not last_row or b'<c r="' not in xml or b't="e"' in xml:
        return False
    if (b"<f>" in xml or b"<f " in xml) and _NO_VALUE.search(xml):
        return False
    rows = int(last_row[1])
    dense = rows <= xml.count(b"<row ") + 1000 and 26 * rows < 20 * xml.count(b"<c ") + 26 * _SMALL
    return dense and not _WIDE.search(xml)


@lru_cache(maxsize=4096)
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _cells(xml: bytes, prefix: bytes) -> dict[Place, tuple[bytes, bytes]]:
    """The attributes and content of each cell that holds something, with errors and unsaved formulas as text."""
    cells, row, column = {}, -1, -1
    for found in _CELL.finditer(xml):
        if found["row"] is not None:
            number = _ROW_NUMBER.search(found["row"])
            row, column = int(number[1]) - 1 if number else row + 1, -1
            continue
        own, inner = found["own"], found["inner"] or b""
        place = _ADDRESS.search(own)
        row, column = (int(place[2]) - 1, _column(place[1])) if place else (row, column + 1)
        value = _VALUE.search(inner)
        text = value[1] if value and b't="e"' in own else None
        # A formula whose value is empty text was saved, and is blank.
        if not value and _FORMULA.search(inner) and b't="str"' not in own:
            text = f"{UNSAVED}{address(row, column)}".encode()
        if text:
            inline = b"<%bis><%bt>%b</%bt></%bis>" % (prefix, prefix, text, prefix, prefix)
            cells[row, column] = b' t="inlineStr"', inline
        elif value:
            cells[row, column] = own.replace(place[0], b"") if place else own, inner
    return cells


def _rows(cells: dict[Place, tuple[bytes, bytes]], packing: Packing, prefix: bytes) -> bytes:
    letters = {column: address(0, place)[:-1].encode() for column, place in packing.columns.items()}
    rows: dict[int, list[bytes]] = {}
    for (row, column), (own, inner) in sorted(cells.items()):
        if (row, column) not in packing.strays:
            number = packing.rows[row] + 1
            cell = b'<%bc r="%b%d"%b>%b</%bc>' % (prefix, letters[column], number, own, inner, prefix)
            rows.setdefault(number, []).append(cell)
    return b"".join(b'<%brow r="%d">%b</%brow>' % (prefix, n, b"".join(rows[n]), prefix) for n in rows)
