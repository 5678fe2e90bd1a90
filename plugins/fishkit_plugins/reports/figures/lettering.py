"""Text as it will be drawn: its fonts, in any script, its outline and its width."""

from __future__ import annotations

import functools
import textwrap
import unicodedata
import warnings

import numpy as np
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

# It comes with matplotlib, so figures look the same everywhere.
_BASE = "DejaVu Sans"


@functools.lru_cache(maxsize=4096)
def outline(line: str, bold: bool = False) -> Path:
    """A line of text one unit high, starting at the origin. Figures repeat their labels, so it is kept."""
    weight = "bold" if bold else "normal"
    font = font_manager.FontProperties(
        family=families_for(line)[0], style="normal", weight=weight, stretch="normal"
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        corners, codes = text_to_path.get_text_path(font, line)
    return Path(np.reshape(corners, (-1, 2)) / text_to_path.FONT_SCALE, codes)


def width_of(text: str, size: float, bold: bool = False) -> float:
    """The width of the longest line, in the units of `size`."""
    lines = (np.asarray(outline(line, bold).vertices) for line in text.split("\n"))
    return size * max(float(corners[:, 0].max(initial=0)) for corners in lines)


def wrapped(text: str, characters: float, lines: int) -> str:
    """What cannot fit loses its middle, since names often differ only at the end."""
    width = max(int(characters), 4)
    parts = textwrap.wrap(text, width)
    if len(parts) > lines:
        rest = " ".join(parts[lines - 1 :])
        parts[lines - 1 :] = [f"{rest[: width // 2]}…{rest[-(width // 2 - 1) :]}"]
    return "\n".join(parts)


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
