"""Records and names as they appear in sentences."""

from __future__ import annotations

from unicodedata import normalize

import pandas as pd

from fishkit import years_text


def records_text(years: pd.Series) -> str:
    """From the year of each record."""
    return f"{len(years):,} of the records ({years_text(years.unique())})"


def folded(name: object) -> str:
    """What is left of a name when capitals and spacing do not count."""
    return "".join(normalize("NFKC", str(name)).replace("_", " ").split()).casefold().removesuffix(".")
