"""How the index changed, in words."""

from __future__ import annotations

import math
from collections.abc import Iterator

import pandas as pd

from fishkit import number_text
from fishkit_plugins.cpue.models.index import DRIFT

_SLIGHT = 0.05


def headline(table: pd.DataFrame, species: str | None) -> str:
    known = table.dropna(subset="index")
    first, last = known.iloc[0], known.iloc[-1]
    subject = f"The index{f' of {species}' if species else ''}"
    start, end = (f"{number_text(row['index'])} in {_year(row)}" for row in (first, last))
    if len(known) == 1:
        return f"{subject} is {start}, the only year."
    if not (first["index"] > 0 and last["index"] > 0):
        return f"{subject} went from {start} to {end}."
    ratio = last["index"] / first["index"]
    sentence = f"{subject} {_change(ratio)}, from {start} to {end}"
    if abs(ratio - 1) >= _SLIGHT and abs(math.log(ratio)) < 1.96 * math.hypot(first["se"], last["se"]):
        sentence += ", which is within its sampling error"
    # The two ends alone would hide a collapse and recovery.
    low = known.iloc[int(known["index"].argmin())]
    if low["upper"] < min(first["lower"], last["lower"]) and DRIFT * low["index"] < min(
        first["index"], last["index"]
    ):
        sentence += f", after a low of {number_text(low['index'])} in {_year(low)}"
    return f"{sentence}."


def contrast(table: pd.DataFrame, method: str) -> Iterator[str]:
    """What plain catch over effort would have said, where that is another story."""
    known = table[(table["index"] > 0) & (table["nominal"] > 0)]
    if method == "nominal" or known.empty:
        return
    index, nominal = known[["index", "nominal"]].iloc[-1] / known[["index", "nominal"]].iloc[0]
    if not 1 / DRIFT <= nominal / index <= DRIFT:
        effect = "hides a decline" if index < min(nominal, 1 - _SLIGHT) else "is misleading"
        yield f"Nominal CPUE {effect}: it {_change(nominal)}."


def _change(ratio: float) -> str:
    if abs(ratio - 1) < _SLIGHT:
        return "changed little"
    if ratio >= 3:
        return f"rose {number_text(ratio, 2)}-fold"
    return (
        f"rose {ratio - 1:.0%}"
        if ratio > 1
        else f"fell {1 - ratio:.0%}"
        if ratio > 0.005
        else "fell over 99%"
    )


def _year(row: pd.Series) -> str:
    return f"{'year ' * int(row['year'] < 1000)}{row['year']:.0f}"
