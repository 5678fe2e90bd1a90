"""How the index changed, in words."""

from __future__ import annotations

import math

import pandas as pd

from fishkit import number_text, percent_text
from fishkit_plugins.cpue.models.index import DRIFT

_SLIGHT = 0.05


def change(table: pd.DataFrame, species: str | None, method: str) -> list[str]:
    """The change from first to last, a low in between, and what nominal CPUE said if that is another story."""
    known = table.dropna(subset="index")
    first, last = known.iloc[0], known.iloc[-1]
    subject = f"The index{f' of {species}' if species else ''}"
    start, end = (f"{number_text(row['index'])} in {_year(row)}" for row in (first, last))
    if len(known) == 1:
        return [f"{subject} is {start}, the only year."]
    if not (first["index"] > 0 and last["index"] > 0):
        return [f"{subject} went from {start} to {end}."]
    ratio, nominal = last["index"] / first["index"], last["nominal"] / first["nominal"]
    unsure = abs(math.log(ratio)) < 1.96 * math.hypot(first["se"], last["se"])
    doubt = " That is within its sampling error." * bool(unsure and abs(ratio - 1) >= _SLIGHT)
    sentences = [f"{subject} {_change(ratio)}, from {start} to {end}.{doubt}"]
    # The two ends alone would hide a collapse and recovery.
    low = known.iloc[int(known["index"].argmin())]
    if max(low["upper"], DRIFT * low["index"]) < min(first["lower"], last["lower"]):
        sentences.append(f"In between it fell to {number_text(low['index'])}, in {_year(low)}.")
    if method != "nominal" and not 1 / DRIFT <= nominal / ratio <= DRIFT:
        effect = "hides the decline" if ratio < min(nominal, 1 - _SLIGHT) and not unsure else "misleads"
        sentences.append(f"Nominal CPUE {effect}: it {_change(nominal)}.")
    return sentences


def _change(ratio: float) -> str:
    if abs(ratio - 1) < _SLIGHT:
        return "changed little"
    if ratio >= 3:
        return f"rose {number_text(ratio, 2)}-fold"
    return (
        f"rose {percent_text(ratio - 1)}"
        if ratio > 1
        else f"fell {percent_text(1 - ratio)}"
        if ratio > 0.005
        else "fell over 99%"
    )


def _year(row: pd.Series) -> str:
    return f"{'year ' * int(row['year'] < 1000)}{row['year']:.0f}"
