"""Spells out what a legacy code page, such as Windows-1252, cannot print."""

from __future__ import annotations

import codecs
import sys
import unicodedata

_PLAIN = {"≥": ">=", "≤": "<=", "→": "->", "≈": "~", "≠": "!=", "±": "+/-", "×": "x", "·": "*", "√": "sqrt"}
_PLAIN |= {"∞": "inf", "∝": "~", "²": "^2", "₹": "Rs", "’": "'", "‘": "'", "“": '"', "”": '"', "•": "*"}
_PLAIN |= dict.fromkeys("−–—─━", "-")


def _plain(character: str) -> str:
    if character in _PLAIN:
        return _PLAIN[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER "):
        return name.split()[3].lower()
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_plain, error.object[error.start : error.end])), error.end


def spell_out_what_streams_lack() -> None:
    codecs.register_error("fishkit", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="fishkit")
