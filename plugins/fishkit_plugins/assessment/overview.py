"""How a run of many stocks ends: one table and one Kobe plot, from the values of `fit`, `advice` or `assess`."""

from __future__ import annotations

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
_GRADES = {"confidence": ("high", "medium", "low"), "verdict": ("usable", "doubtful", "invalid")}
_LABELS = {
    "stocks": "Every stock",
    "stocks.status": "Status",
    "stocks.catch": "Advised catch",
    "trust": "Trust",
}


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
        ["no result", "unknown", [f"assumed {w}" for w in words]],
        words,
    )
    own = {**numbers, "status": status, grade: groups[grade], "trust": groups[grade].mask(assumed, "assumed")}
    stocks = groups[by].assign(**{name: column for name, column in own.items() if name not in by})
    shown = ["msy", "status", "b_bmsy", "f_fmsy", grade, catch]
    stocks = stocks[list(dict.fromkeys([*by, *shown, "trust"]))]
    # A swept key is dotted, and a row is then not a stock.
    noun = "stocks" if len(by) == 1 and "." not in by[0] and by != ["seed"] else "cases"
    title = f"Kobe plot{', with assumed status' if assumed.any() else ''}"
    layer = Layer("points", "stocks", "b_bmsy", "f_fmsy", by="trust", text=by[0])
    charts = [Chart("kobe", title, "B/Bmsy", "F/Fmsy", [layer], from_zero=True, quadrants=True)] * bool(
        known.any()
    )
    brief = Brief(
        tables={"stocks": [*by, *(name for name in shown if name not in by and stocks[name].notna().any())]},
        charts=[chart.name for chart in charts],
        conclusion=True,
        panels=[chart.name for chart in charts],
        labels=_LABELS | {"stocks": f"Every {noun[:-1]}"},
    )
    summary = _summary(groups, numbers, grade, known & ~assumed, int(assumed.sum()), noun)
    return Result(tables={"stocks": stocks}, charts=charts, summary=summary, brief=brief)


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
