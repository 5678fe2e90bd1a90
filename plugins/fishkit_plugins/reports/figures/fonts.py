"""Finds installed fonts for names in any script."""

from __future__ import annotations

import functools
import unicodedata

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

# It comes with matplotlib, so figures look the same everywhere.
_BASE = "DejaVu Sans"


def families_for(text: str) -> tuple[list[str], bool]:
    """The font families that between them hold the text's letters, and whether they hold them all."""
    # Spaces, line breaks and joiners have no shape of their own.
    letters = [
        letter for letter in set(text) if not (letter.isspace() or unicodedata.category(letter) == "Cf")
    ]
    found = [_family_of(letter) for letter in sorted(letters)]
    return list(dict.fromkeys([_BASE, *filter(None, found)])), None not in found


@functools.cache
def _family_of(letter: str) -> str | None:
    if letter.isascii():
        return _BASE
    script = unicodedata.name(letter, "?").split()[0].title()
    # matplotlib's "Last Resort" font claims every letter, and draws a box for each.
    fonts = [font for font in font_manager.fontManager.ttflist if not font.name.startswith("Last Resort")]
    regular = [font for font in fonts if font.style == "normal" and font.weight in (400, "normal", "regular")]
    regular.sort(
        key=lambda font: (font.name != _BASE, script not in font.name, "Sans" not in font.name, font.name)
    )
    return next((font.name for font in regular if ord(letter) in _letters(font.fname)), None)


@functools.cache
def _letters(file: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(file).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
