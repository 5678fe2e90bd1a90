"""An assessment as a result: the answer first, and the fit's own tables and charts behind it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from fishkit import Brief, CatchSeries, Fit, KeyFigure, Result, number_text
from fishkit_plugins.assessment.assess.confidence import Confidence
from fishkit_plugins.assessment.fitting.status import PROBABLE, hedged, share_text
from fishkit_plugins.assessment.management.catch_options import option_labels
from fishkit_plugins.assessment.management.next_catch import NextCatch

ANSWERS = ("msy", "b_bmsy", "f_fmsy", "p_overfished", "p_overfishing")
_BASES = {
    "model": "The model gives this catch, {how}.",
    "index": "The model cannot support a catch. An index rule gives this one, {how}.",
    "catch": "Past catches and what you stated give this catch, {how}.",
}
_LABELS = {
    "basis": "What the catch rests on",
    "improvement": "What would most improve the answer",
    "reasons": "Reasons for the confidence",
    "creep": "If fishing grew more efficient",
    "effort_creep": "Yearly gain in efficiency",
    "model_estimate": "Model alone",
    "model_lower": "Model alone, lower",
    "model_upper": "Model alone, upper",
    "change": "Change",
}


def answer(
    fitted: Result, series: CatchSeries, confidence: Confidence, advised: NextCatch, basis: str, extra: Result
) -> Result:
    """`fitted` is the fit's result, and is empty if there is no fit. `extra` adds tables and sentences."""
    own, fit = fitted.brief or Brief(), fitted.product(Fit)
    values: dict[str, Any] = {**dict.fromkeys(ANSWERS), **fitted.values, "confidence": confidence.level}
    values |= {"catch": advised.catch, "basis": basis, "rule": advised.rule, "year": advised.year}
    values |= {
        "last_catch": advised.last_catch,
        "change": advised.change,
        "improvement": confidence.improvement,
    }
    unit = f" {series.units['catch']}" if series.units.get("catch") else ""
    if advised.withheld:
        order, why = f"These data support no catch limit for {advised.year}.", advised.withheld.message
        figure = KeyFigure(f"Catch for {advised.year}", "None advised", "", "caution")
    else:
        amount = f"{number_text(advised.catch)}{unit}"
        change = f", {advised.change_text}" if advised.change_text else ""
        order, why = (
            f"Catch no more than {amount} in {advised.year}{change}.",
            _BASES[basis].format(how=advised.how),
        )
        figure = KeyFigure(f"Catch for {advised.year}", amount, advised.change_text)
    headline = [order, _status(values, fit)]
    sure = f"Confidence is {confidence.level}. {' '.join(confidence.reasons)}"
    warnings = [*filter(None, [advised.withheld]), *fitted.warnings, *advised.warnings]
    said = {doubt.code for doubt in confidence.doubts[:1]} | {"catch-withheld"}
    remarks = [why, *extra.summary, f"To improve this most: {confidence.improvement}"]
    brief = Brief(
        conclusion=True,
        headline=headline,
        figures=[figure, *(_toned(figure, values) for figure in own.figures[:3])],
        confidence=confidence.level,
        because=confidence.reasons[0],
        caveats=[code for code in dict.fromkeys(warning.code for warning in warnings) if code not in said],
        remarks=remarks,
        panels=[*own.panels, *{"options"} & set(extra.tables)],
        labels={**own.labels, **option_labels(advised.year), **_LABELS},
        units={**series.units, **own.units, "change": "share", "effort_creep": "share"},
    )
    tables = _with_model_beside(fitted.tables) | {"reasons": pd.DataFrame({"reason": confidence.reasons})}
    return replace(
        fitted,
        values=values,
        tables={**tables, **extra.tables},
        warnings=warnings,
        summary=[*headline, sure, *remarks],
        brief=brief,
    )


def _status(values: Mapping[str, Any], fit: Fit | None) -> str:
    if fit is None:
        return "The stock's status and MSY are unknown."
    if fit.status_assumed:
        return f"The stock's status is assumed, not found: you gave {getattr(fit.options, 'final', 'it')}."
    stock, fishing = (
        f"{hedged(values[name], state)} (risk {share_text(values[name])})"
        for name, state in (("p_overfished", "overfished"), ("p_overfishing", "too heavy"))
    )
    return f"The stock {stock}, and fishing {fishing}."


def _toned(figure: KeyFigure, values: Mapping[str, Any]) -> KeyFigure:
    """A colour says no more than the probability does."""
    chance = values["p_overfished"] if "B/Bmsy" in figure.label else values["p_overfishing"]
    if chance is None or "/" not in figure.label:
        return figure
    return figure._replace(
        tone="bad" if chance >= PROBABLE else "good" if chance <= 1 - PROBABLE else "caution"
    )


def _with_model_beside(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    kept = dict(tables)
    if (own := kept.pop("model_intervals", None)) is not None:
        kept["intervals"] = kept["intervals"].join(own.set_index("name").add_prefix("model_"), on="name")
    return kept
