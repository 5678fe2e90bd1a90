"""Labels are text: a code keeps its spelling, and a name is one name however it was typed."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from fishkit import list_text
from fishkit_plugins.data.cells.grid import Column, text_of
from fishkit_plugins.data.cells.headers import heads_labels, parse_header
from fishkit_plugins.data.cells.vocabulary import MEASURES, WHEN
from fishkit_plugins.data.notes import Notes, quoted

# 007, or an ICES rectangle such as 35E4.
_CODE = re.compile(r"0\d+|\d\dE\d")
_DECIMAL = re.compile(r"\d+[.,](\d+)")


def holds_codes(header: str, column: Column, beside_catch: bool) -> bool:
    """Whether cells that look like numbers would lose their meaning as numbers."""
    labelled = heads_labels(header)
    if not labelled and set(parse_header(header).words) & (MEASURES | WHEN):
        return False
    if not labelled and not beside_catch:
        # Any column may be a species' landings, so only codes that are padded to one width count.
        cells = column.sample()
        return any(map(_CODE.fullmatch, cells)) and len(set(map(len, cells))) == 1
    repeating = 4 * len(column.texts) <= max(len(column.codes), 40)
    texts = column.texts if labelled or repeating else column.sample()
    if any(map(_CODE.fullmatch, texts)) or (labelled and any(len(t) > 15 and t.isdecimal() for t in texts)):
        return True
    decimals = [found[1] for found in map(_DECIMAL.fullmatch, texts) if found]
    padded = any(len(digits) > 1 and digits.endswith("0") for digits in decimals)
    # A measurement keeps to one number of decimals, or drops its zeros.
    return padded and (labelled or (repeating and len(set(map(len, decimals))) > 1))


def spelling(name: object) -> str:
    """What names that differ only by case, spaces, a final stop or the width of their letters have in common."""
    return _bare(text_of(name))


def _bare(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().split()).removesuffix(".") or text


def with_one_spelling(column: Column, header: str, notes: Notes, code: str) -> Column:
    """Each name as it was first spelt."""
    labels = column.labels
    keys = list(map(_bare, labels.texts))
    if len(set(keys)) == len(keys):
        return column
    groups: dict[str, list[str]] = {}
    for first in np.argsort(np.unique(labels.codes, return_index=True)[1]).tolist():
        groups.setdefault(keys[first], []).append(labels.texts[first])
    merged = list_text([" = ".join(map(quoted, same[:4])) for same in groups.values() if same[1:]], 4)
    cause = f"In {quoted(header)}, names that differ only in capitals, spaces or a last stop are one"
    notes.warn(code, f"{cause}: {merged}.", "Rename any that are not.", [header])
    return Column(labels.codes, [groups[key][0] for key in keys], lines=column.lines)
