"""Numbers and years as they appear in sentences and tables."""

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
