"""Lists and counts as they appear in sentences."""

from __future__ import annotations

from collections.abc import Iterable
from unicodedata import normalize

import pandas as pd

from fishkit import years_text

_SHOWN = 6


def listed(names: Iterable[object]) -> str:
    """ "a, b and c", cut short when there are many."""
    shown = [str(name) for name in names]
    if len(shown) > _SHOWN + 1:
        shown[_SHOWN:] = [f"{len(shown) - _SHOWN:,} more"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def records_text(years: pd.Series) -> str:
    """From the year of each record."""
    return f"{len(years):,} of the records ({years_text(years.unique())})"


def folded(name: object) -> str:
    """What is left of a name when capitals and spacing do not count."""
    return "".join(normalize("NFKC", str(name)).replace("_", " ").split()).casefold().removesuffix(".")
