"""How a run of many stocks ends: one table and one Kobe plot, from the values of `fit`, `advice` or `assess`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Brief, Chart, Layer, Result

# By whether B < Bmsy, and whether F > Fmsy.
_STATUS = {
    (False, False): "healthy",
    (False, True): "overfishing",
    (True, False): "overfished",
    (True, True): "overfished, overfishing",
}
_ASSUMED = ("assumed overfished", "assumed not overfished")
_GRADES = {"confidence": ("high", "medium", "low"), "verdict": ("usable", "doubtful", "invalid")}
_LABELS = {"stocks.status": "Status", "stocks.catch": "Advised catch"}


def stock_overview(groups: pd.DataFrame, by: list[str]) -> Result | None:
    """`groups` and `by` are as `StepKind.overview` gets them."""
    grade = next((name for name in _GRADES if name in groups and name not in by), None)
    if grade is None:
        return None
    catch = "catch" if "catch" in groups else "last_catch"
    numbers = groups.reindex(columns=["msy", "b_bmsy", "f_fmsy", catch]).astype(float)
    known = numbers[["b_bmsy", "f_fmsy"]].notna().all(axis=1)
    assumed = known & groups.reindex(columns=["status_assumed"])["status_assumed"].isin([True])
    words = [_STATUS[b < 1, f > 1] for b, f in zip(numbers["b_bmsy"], numbers["f_fmsy"], strict=True)]
    status = np.select(
        [groups["status"] != "ok", ~known, assumed],
        ["no result", "unknown", np.where(numbers["b_bmsy"] < 1, *_ASSUMED)],
        words,
    )
    own: dict[Any, Any] = {**numbers, "status": status, grade: groups[grade], "status_assumed": assumed}
    stocks = groups[by].assign(**{name: column for name, column in own.items() if name not in by})
    shown = ["msy", "status", "b_bmsy", grade, catch]
    stocks = stocks[list(dict.fromkeys([*by, *shown, "f_fmsy", "status_assumed"]))]
    # A swept key is dotted, and a row is then not a stock.
    noun = "stocks" if len(by) == 1 and "." not in by[0] and by != ["seed"] else "cases"
    charts = [_kobe(by[0], grade, known & ~assumed, assumed)] if known.any() else []
    summary = _summary(groups, numbers, grade, known & ~assumed, int(assumed.sum()), noun)
    brief = Brief(
        tables={"stocks": [*by, *(name for name in shown if name not in by and stocks[name].notna().any())]},
        charts=[chart.name for chart in charts],
        conclusion=True,
        headline=summary,
        panels=[chart.name for chart in charts],
        labels=_LABELS | {"stocks": f"Every {noun[:-1]}"},
    )
    return Result(tables={"stocks": stocks}, charts=charts, summary=summary, brief=brief)


def _kobe(name: str, grade: str, estimated: pd.Series, assumed: pd.Series) -> Chart:
    points = Layer("points", "stocks", "b_bmsy", "f_fmsy", text=name)
    layers = [replace(points, where={"status_assumed": True}, label="assumed")] if assumed.any() else []
    layers += [replace(points, where={"status_assumed": False}, by=grade)] if estimated.any() else []
    title = "Kobe plot" if estimated.any() else "Kobe plot of the assumed status"
    axis = "B/Bmsy" if estimated.any() else "B/Bmsy, as assumed"
    return Chart("kobe", title, axis, "F/Fmsy", layers, from_zero=True, quadrants=True)


def _summary(
    groups: pd.DataFrame, numbers: pd.DataFrame, grade: str, estimated: pd.Series, assumed: int, noun: str
) -> list[str]:
    sentences = []
    if count := int(estimated.sum()):
        low, hard = (numbers["b_bmsy"][estimated] < 1).sum(), (numbers["f_fmsy"][estimated] > 1).sum()
        sentences.append(
            f"Status was estimated for {count:,} of {len(groups):,} {noun}: {low:,} overfished, and {hard:,} fished "
            "above the sustainable rate."
        )
    if assumed:
        sentences.append(f"For {assumed:,} of {len(groups):,} {noun} the status is assumed, not a finding.")
    counts = groups[grade].value_counts()
    tally = [f"{counts[word]:,} {word}" for word in _GRADES[grade] if word in counts]
    if failed := int((groups["status"] != "ok").sum()):
        tally.append(f"{failed:,} with no result")
    if tally:
        sentences.append(f"{'Verdicts' if grade == 'verdict' else 'Confidence'}: {', '.join(tally)}.")
    return sentences or [f"Ran for {len(groups):,} {noun}."]
