"""Turns a column of names into codes, so that one name typed two ways is one state."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from fishkit import Caveat, MarkovOptions, list_text
from fishkit_plugins.markov.arrays import Integers

_MISSING = {"", "na", "n/a", "nan", "?", "-", "–", "—"}


def folded(name: object) -> str:
    """What is left of a name when capitals and spacing do not count."""
    return normalize("NFKC", spaced(name)).replace(" ", "").removesuffix(".")


def spaced(name: object) -> str:
    """A name's words in lower case, for reading them and for alphabetical order."""
    return " ".join(str(name).replace("_", " ").split()).casefold()


def stated(options: MarkovOptions) -> list[str]:
    return [str(state) for state in options.states or ()]


def encode(cells: Any, real: Collection[str] = ()) -> tuple[list[str], Integers, list[Caveat]]:
    """The distinct names, and each cell's place among them: -1 if it is blank, or "NA" or such and not `real`."""
    codes, distinct = pd.factorize(cells)
    missing = _MISSING - set(map(folded, real))
    spellings: dict[str, list[str]] = {}
    texts = [_text(cell) for cell in distinct]
    for text in dict.fromkeys(texts):
        if folded(text) not in missing:
            spellings.setdefault(folded(text), []).append(text)
    place = {key: position for position, key in enumerate(spellings)}
    recoded = np.array([*(place.get(folded(text), -1) for text in texts), -1], np.int64)
    merged = [" = ".join(f"'{text}'" for text in same) for same in spellings.values() if len(same) > 1]
    doubt = "Names that differ only in capitals or spacing were taken as one: {}."
    warnings = (
        [Caveat("names-merged", doubt.format(list_text(merged)), "Rename any that are not.")]
        if merged
        else []
    )
    return [same[0] for same in spellings.values()], recoded[codes], warnings


def _text(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else " ".join(str(cell).split())
