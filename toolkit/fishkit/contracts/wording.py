"""Numbers, years and lists as they appear in sentences and tables."""

from __future__ import annotations

import math
from collections.abc import Iterable


def number_text(value: float | None, digits: int = 3) -> str:
    """Rounded to significant digits, but never within the whole part: 0.0123, 19.8, 150,321."""
    if value is None or not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits - 1}e}"
    magnitude = math.floor(math.log10(abs(float(f"{value:.{digits - 1}e}"))))
    return f"{value:,.{max(digits - 1 - magnitude, 0)}f}"


def years_text(years: Iterable[int]) -> str:
    """Years with runs joined: 1990–1993, 1997."""
    runs: list[list[int]] = []
    for year in sorted({int(year) for year in years}):
        if runs and year == runs[-1][1] + 1:
            runs[-1][1] = year
        else:
            runs.append([year, year])
    shown = [str(first) if first == last else f"{first}–{last}" for first, last in runs[:8]]
    return ", ".join(shown) + (" and more" if len(runs) > 8 else "")


def percent_text(share: float, decimals: bool = False) -> str:
    """0.25 as 25%. Nothing possible is rounded to 0% or 100%. With `decimals`, a share under 10% keeps one."""
    if not math.isfinite(share):
        return "–"
    percent, least = 100 * share, 0.1 if decimals else 1
    if 0 < percent < least:
        return f"under {least}%"
    if 99 < percent < 100 - 1e-10:
        return "over 99%"
    return f"{round(percent, 1) + 0:g}%" if decimals and abs(percent) < 10 else f"{percent:,.0f}%"


def list_text(items: Iterable[object], most: int = 6, word: str = "and") -> str:
    """ "a, b and c". A long list ends after `most` items, with "and 5 more"."""
    shown = [str(item) for item in items]
    if len(shown) > most + 1:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return f" {word} ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def count_text(count: int, noun: str) -> str:
    """ "1 year", "1,200 years"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
