"""Text in whatever encoding and line ends it was saved with."""

from __future__ import annotations

import codecs
import re

import numpy as np

from fishkit_plugins.data.notes import refusal

_MARKED = [(codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32")]
_MARKED += [(codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]
# Windows, DOS and the old Macintosh. The one that gives the most real letters is taken.
_LEGACY = {"cp1252": "Windows-1252", "cp850": "DOS 850", "mac_roman": "Mac Roman"}
_LETTERS = re.compile(r"[áàâãçéèêíîñóôõúüœ]|(?<![a-z])[ÁÇÉÍÑÓÚ]|(?<=\d)[\xa0–](?=\d)|(?<![A-Za-z])[–—…°]")
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_START = 65536


def _wide_encoding(content: bytes) -> str | None:
    if marked := next((name for mark, name in _MARKED if content.startswith(mark)), None):
        return marked
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if 4 * max(even, odd) > len(content[:400]) and not min(even, odd):
        return "utf-16-be" if even else "utf-16-le"
    return None


def first_lines(content: bytes) -> list[str]:
    """The start of a file, well enough decoded to recognise its format."""
    return content[:_START].decode(_wide_encoding(content) or "utf-8-sig", errors="replace").splitlines()


def as_utf8(content: bytes, encoding: str | None) -> tuple[bytes, str]:
    """The text in UTF-8 with plain line ends, and the name of the encoding it was in."""
    encoding = encoding or _wide_encoding(content)
    name = (encoding or "utf-8").upper()
    try:
        if encoding:
            content = content.decode(encoding).encode()
        elif not content.isascii():
            content.decode()
    except UnicodeError:
        if encoding:
            cause = f"This is not whole {name} text: it may be cut short."
            raise refusal("damaged-file", cause, "Save it again as UTF-8.") from None
        content, name = _from_legacy(content.removeprefix(codecs.BOM_UTF8))
    content = content.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n") if b"\r\r\n" in content[:_START] else content
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in content or _CONTROLS.search(content[:_START].decode(errors="ignore")):
        cause = "This is not a table in text or a workbook, or it is damaged."
        raise refusal("not-a-table", cause, "Save it again as CSV or xlsx.")
    return content, name


def _from_legacy(content: bytes) -> tuple[bytes, str]:
    text = content[:_START].decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f]", text)) > 2 * text.count("\ufffd") > 0:
        return content.decode(errors="replace").encode(), "slightly damaged UTF-8"
    places = np.flatnonzero(np.frombuffer(content, np.uint8) > 127)[:500].tolist()
    sample = b"\n".join(content[max(place - 1, 0) : place + 2] for place in places)
    best = max(_LEGACY, key=lambda encoding: len(_LETTERS.findall(sample.decode(encoding, errors="replace"))))
    return content.decode(best, errors="replace").encode(), _LEGACY[best]
