"""Delimited and aligned text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, Literal

from fishkit import InputError, RawTable, TableReader
from fishkit_plugins.data import limits
from fishkit_plugins.data.cells.headers import LABELS
from fishkit_plugins.data.notes import Complaint, refusal
from fishkit_plugins.data.options import listed
from fishkit_plugins.data.readers.aligned import split_aligned
from fishkit_plugins.data.readers.bulk import read_bulk
from fishkit_plugins.data.readers.decoding import as_utf8
from fishkit_plugins.data.readers.delimiters import ALIGNED, DELIMITERS, detect

# Rows past these go to pandas, which is quicker for many and slower for few.
_HEAD = 300
_DECLARED = re.compile(rb'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_USUAL_DECIMAL: dict[str, Literal[".", ","]] = {",": ".", ";": ","}
_OTHER_FORMATS = re.compile(rb'\s*(?:%PDF|<\?xml|<!doctype|<html|<table|\{\\rtf|\{\s*"|\[\s*\{)', re.I)


class TextReader(TableReader):
    """Text with columns separated by commas, semicolons, tabs or spaces, in any usual encoding."""

    name = "text"
    aliases = ("csv",)

    def recognises(self, name: str, content: bytes) -> bool:
        return True

    def read(self, name: str, content: bytes, options: Any) -> RawTable:
        return read_text(content, options)


def read_text(content: bytes, options: Any, head: int | None = _HEAD) -> RawTable:
    """With no `head`, every row is in `rows`."""
    if options.sheet is not None:
        raise refusal("key-unused", "This file is text, which has no sheets.", "Remove it.", key="sheet")
    if _OTHER_FORMATS.match(content):
        raise refusal("not-a-table", "This is a document or a web page.", "Save its table as CSV or xlsx.")
    content, encoding = as_utf8(content, options.encoding)
    last = content.count(b"\n") + (not content.endswith(b"\n"))
    limits.check_shape(last)
    delimiter = options.delimiter
    if declared := _DECLARED.match(content):
        delimiter, content = delimiter or declared[1].decode(errors="replace"), content[declared.end() - 1 :]
    delimiter = delimiter or detect(content[:200_000].decode(errors="ignore").split("\n")[:300])
    if delimiter == ALIGNED:
        texts = content.decode().split("\n")
        limits.check_shape(1, len(max(texts, key=len).split()))
        return RawTable(split_aligned(texts), f"aligned {encoding} text")

    source = io.BytesIO(content)
    records = _records(source, delimiter)
    numbered, bulk = list(islice(records, head)), None
    if numbered and source.tell() < len(content):
        lines = range(content.count(b"\n", 0, source.tell()) + 1, last + 1)
        width = max(len(row) for _, row in numbered)
        limits.check_shape(last, width)
        named = [getattr(options.columns, role) for role in LABELS]
        labels = [name for names in (*options.selecting().values(), *named) for name in listed(names)]
        bulk = read_bulk(content, source.tell(), lines, delimiter, [row for _, row in numbered], labels)
        if bulk is None:
            numbered += records
    rows, starts = [row for _, row in numbered], [line for line, _ in numbered]
    name, cut = f"{DELIMITERS.get(delimiter, 'delimited')} {encoding} text", _is_cut_short(content, delimiter)
    return RawTable(rows, name, starts, bulk, _USUAL_DECIMAL.get(delimiter), cut_short=cut)


def _records(source: io.BytesIO, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row, with the line that it starts on."""
    ended, current = False, ""

    def lines() -> Iterator[str]:
        nonlocal ended, current
        for current in map(bytes.decode, source):
            # A stray quote in a comment must not swallow the rows after it.
            yield current.replace('"', "") if current.startswith("#") else current
        ended = True

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    cause = "A quotation mark opens here and is not closed, or a cell is far too long."
    unclosed = Complaint("damaged-file", cause, "The file may be damaged: check this line.")
    line = 1
    try:
        for row in reader:
            swallowed = reader.line_num > line and any(_holds_rows(cell, delimiter) for cell in row)
            if ended or swallowed:
                raise InputError(unclosed.about(line=line))
            if len(row) > limits.MAX_COLUMNS:
                limits.check_shape(1, len(row))
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        limits.check_shape(1, len(current.split()) if '"' not in current else 1)
        raise InputError(unclosed.about(line=line)) from None


def _holds_rows(cell: str, delimiter: str) -> bool:
    return re.search(rf"\n\d{{4}}{re.escape(delimiter)}\d", cell) is not None


def _is_cut_short(content: bytes, delimiter: str) -> bool:
    """Whether the last line has no end, and fewer cells than any of those just before it."""
    if content.endswith(b"\n"):
        return False
    lines = content[-50_000:].decode(errors="ignore").split("\n")[-6:]
    *before, last = (len(next(csv.reader([line], delimiter=delimiter))) for line in lines)
    return last < min((width for width in before if width > 1), default=0)
