"""Text that a terminal can show as it is, whatever its encoding."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator

from rich.text import Text

from fishkit_plugins.reports.content.cells import printable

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
