"""What a simulation shows: what became of the fish, and how well vessels' catch rates tell it."""

from __future__ import annotations

import math
from typing import Any

import pandas as pd

from fishkit import KeyFigure, list_text, percent_text

# A stock that changes by less is steady, and a correlation with it means little.
_STEADY = 0.25
_MOST_SPECIES = 2


def headline(species: pd.DataFrame, years: int) -> list[str]:
    rows = _most_changed(species)
    spreads = [
        f"{percent_text(row['vessel_cv'])} for {row['species']}" for row in rows if row["vessel_cv"] >= 0
    ]
    spread = [f"Catch rates differ among vessels by {list_text(spreads)}."] if spreads else []
    if not (rows and abs(_change(rows[0])) >= _STEADY):
        return [*spread, f"No stock changed by as much as {percent_text(_STEADY)} in {years} years."]
    row = rows[0]
    said = [f"The {row['species']} stock {_change_text(row)} in {years} years."]
    if math.isfinite(correlation := row["vessel_correlation"]):
        how = "closely" if correlation >= 0.8 else "loosely" if correlation >= 0.4 else "hardly at all"
        said.append(f"Single vessels' catch rates followed it {how} (correlation {correlation:.2f}).")
    return [*said, *spread]


def key_figures(species: pd.DataFrame, years: int) -> list[KeyFigure]:
    return [
        KeyFigure(
            f"Number of {row['species']}, year {years}", f"{row['last_abundance']:,.0f}", _change_text(row)
        )
        for row in _most_changed(species)
    ]


def _most_changed(species: pd.DataFrame) -> list[Any]:
    return sorted(species.to_dict("records"), key=lambda row: -abs(_change(row)))[:_MOST_SPECIES]


def _change(row: Any) -> float:
    return float(row["last_abundance"] / row["first_abundance"] - 1) if row["first_abundance"] > 0 else 0.0


def _change_text(row: Any) -> str:
    return f"{'fell' if _change(row) < 0 else 'rose'} by {percent_text(abs(_change(row)))}"
