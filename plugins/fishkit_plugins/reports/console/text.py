"""Text that a terminal can show as it is, whatever its encoding."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from fishkit_plugins.reports.content.cells import printable
from fishkit_plugins.reports.content.words import code_spans

TONE_STYLES: dict[str | None, str] = {"good": "green", "caution": "yellow", "bad": "red"}
# Sentences are hard to follow across a very wide terminal.
_PROSE_WIDTH = 100
_LONG_FIGURE = 18
_GAP = "   "
_PLAIN = dict(zip("–—−×·‘’“”", "---x.''\"\"", strict=True)) | {
    "…": "...",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "±": "+/-",
    "→": "->",
    "²": "^2",
}


@dataclass(frozen=True)
class Typesetter:
    """Sets sentences, headings and figures in lines that fit one terminal."""

    console: Console
    width: int

    @property
    def _measure(self) -> int:
        return min(self.width, _PROSE_WIDTH)

    def prose(self, text: str, lead: str = "", lead_style: str = "", style: str = "") -> Iterator[Text]:
        """A wrapped paragraph, which hangs under its lead."""
        return self._hanging(self._text(lead, lead_style) + self._text(text, style), 2 if lead else 0)

    def heading(self, title: str, aside: str) -> Text:
        rule = "━" if self.console.encoding.startswith("utf") else "="
        left, right = self._text(title, "bold cyan"), self._text(aside, "dim")
        rest = self._measure - left.cell_len - right.cell_len - 2
        return Text.assemble(left, " ", (rule * rest, "dim"), " ", right)

    def key_figures(self, rows: Sequence[tuple[str, str, str, str]]) -> Iterator[Text]:
        """Each row is a label, a figure, a note and a tone. They line up if that leaves the notes room."""
        lengths = [[self._text(row[n]).cell_len for row in rows] for n in (0, 1)]
        # One long figure, such as a name, must not push every note aside.
        widths = [
            max(lengths[0], default=0) + 2,
            max((n for n in lengths[1] if n <= _LONG_FIGURE), default=0) + 2,
        ]
        aligned = sum(widths) + 2 <= 0.6 * self._measure
        for label, text, note, tone in rows:
            cells = [self._text(label if aligned else f"{label}:"), self._text(text, "bold")]
            cells[1].stylize(TONE_STYLES.get(tone, ""))
            for cell, width in zip(cells, widths, strict=True):
                cell.append(" " * (max(width - cell.cell_len, 2) if aligned else 1))
            aside = self._text(note if aligned or not note else f"({note})")
            yield from self._hanging(Text.assemble("  ", *cells, aside), sum(widths) + 2 if aligned else 4)

    def pairs(self, pairs: Iterable[tuple[str, str, str]]) -> Iterator[Text]:
        """Each is a name, its value and the value's style."""
        items = (self._text(f"{name} = ", "dim") + self._text(text, style) for name, text, style in pairs)
        return packed(items, self._measure)

    def _text(self, text: str, style: str = "") -> Text:
        spans = code_spans(showable(text, self.console.encoding))
        return Text.assemble(*((piece, f"{style} cyan" if code else style) for piece, code in spans))

    def _hanging(self, paragraph: Text, indent: int) -> Iterator[Text]:
        # The first line is as wide as the rest only once what stands in the margin is set apart.
        indent = min(indent, self._measure // 2 + 10, self._measure - 1)
        margin = next((n for n in range(indent + 1) if cell_len(paragraph.plain[:n]) >= indent), indent)
        head, body = paragraph[:margin], paragraph[margin:]
        for number, line in enumerate(body.wrap(self.console, self._measure - indent)):
            yield (Text(" " * indent) if number else head) + line


def showable(text: str, encoding: str) -> str:
    text = printable(text).replace("\t", " ")
    if text.isascii() or encoding.startswith("utf"):
        return text
    return "".join(letter if letter.encode(encoding, "ignore") else _stand_in(letter) for letter in text)


def packed(items: Iterable[Text], width: int) -> Iterator[Text]:
    """As many items to a line as fit, none of them broken."""
    line = Text()
    for item in items:
        if line and line.cell_len + len(_GAP) + item.cell_len > width:
            yield line
            line = Text()
        line = Text.assemble(line, _GAP if line else "", item)
    if line:
        yield line


def _stand_in(letter: str) -> str:
    if letter in _PLAIN:
        return _PLAIN[letter]
    name = unicodedata.name(letter, "")
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[3].lower()
    # An escape keeps two names apart where question marks would not.
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return bare or ascii(letter)[1:-1]
