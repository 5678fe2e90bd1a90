"""An assessment as a result: the answer first, and the fit's own tables and charts behind it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from fishkit import Brief, CatchSeries, Caveat, KeyFigure, Result, number_text
from fishkit_plugins.assessment.assess.doubts.confidence import Confidence
from fishkit_plugins.assessment.assess.options import AssessOptions
from fishkit_plugins.assessment.assess.update.previous import stated_table
from fishkit_plugins.assessment.assess.words import story
from fishkit_plugins.assessment.fitting.status import PROBABLE, about, rounded
from fishkit_plugins.assessment.management.advice_words import amount
from fishkit_plugins.assessment.management.catch_options import option_labels
from fishkit_plugins.assessment.management.next_catch import NextCatch

# Every assessment has these values, if only as None.
_ALWAYS = ("msy", "b_bmsy", "f_fmsy", "p_overfished", "p_overfishing", "effort_multiplier", "rebuilt_year")
_FOR_CALCULATION = ("year", "catch", "recorded_catch", "last_catch", "change", "advised_effort", *_ALWAYS)
_RATIOS = {
    "b_bmsy": ("Stock size, B/Bmsy", "p_overfished"),
    "f_fmsy": ("Fishing, F/Fmsy", "p_overfishing"),
}
_ENDLESS_SPAN = 1000.0
# The answer's own sentences say what these do.
_SAID = (
    "catch-withheld",
    "above-msy",
    "no-model",
    "status-assumed",
    "wide-status",
    "unclear-status",
    "no-intervals",
)
_GEAR_COLUMNS = (
    "gear",
    "share",
    "effort",
    "advised_effort",
    "unit",
    "boats",
    "advised_boats",
    "advised_catch",
)
_LABELS = {
    "basis": "What weighs most in the advice",
    "improvement": "What would most improve the answer",
    "reasons": "Reasons for the confidence",
    "closed": "Fishery to close",
    "calibrated": "Intervals allow for the model being wrong",
    "recorded_catch": "Advised catch, less the unreported part",
    "creep": "If fishing grew more efficient",
    "effort_creep": "Yearly gain in efficiency",
    "sensitivity": "The answer under other assumptions",
    "sensitivity.catch": "Advised catch",
    "stated": "What you stated",
    "changes": "Why the advice has changed",
    "changes.catch": "Change in the advice",
    "changes.advice": "Advice after this change",
    "gears": "Effort by gear",
    "gears.share": "Share of the fishing",
    "gears.effort": "Recent effort",
    "gears.boats": "Recent boats",
    "model_estimate": "Model alone",
    "model_lower": "Model alone, lower",
    "model_upper": "Model alone, upper",
    "change": "Change",
}
_CATCHES = ("recorded_catch", "previous_catch", "catch_at_fmsy", "advised_catch", "changes.advice")
_SHARES = dict.fromkeys(("change", "effort_creep", "gears.share"), "share")


@dataclass(frozen=True)
class Findings:
    """`details` has the fit's result with whatever else was worked out. `remarks` begin with the reason."""

    details: Result
    advised: NextCatch
    confidence: Confidence
    improvement: str
    remarks: Sequence[str]
    as_effort: Sequence[str] = ()


def joined(first: Result, *others: Result) -> Result:
    """One result with the values, tables, charts, warnings, labels and units of them all."""
    parts = (first, *others)
    briefs = [part.brief or Brief() for part in parts]
    return replace(
        first,
        values={name: value for part in parts for name, value in part.values.items()},
        tables={name: table for part in parts for name, table in part.tables.items()},
        charts=[chart for part in parts for chart in part.charts],
        warnings=list(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        brief=replace(
            briefs[0],
            labels={name: text for brief in briefs for name, text in brief.labels.items()},
            units={name: text for brief in briefs for name, text in brief.units.items()},
        ),
    )


def answer(
    found: Findings, given: CatchSeries, set_aside: Sequence[Caveat], options: AssessOptions
) -> Result:
    """`given` is the series before screening, and `set_aside` has what the screening said."""
    details, advised, confidence = found.details, found.advised, found.confidence
    values: dict[str, Any] = {**dict.fromkeys(_ALWAYS), "closed": False, **details.values}
    values |= {"catch": advised.catch, "rule": advised.rule, "year": advised.year, "change": advised.change}
    values |= {
        "last_catch": advised.last_catch,
        "confidence": confidence.level,
        "improvement": found.improvement,
    }
    headline = [
        story.order(advised, given, options, values["closed"]),
        story.status(values, options),
        *found.as_effort,
    ]
    remarks = [*found.remarks, f"To improve this most: {found.improvement}", story.assumed(options, given)]
    remarks = [remark for remark in remarks if remark]
    tables = _tables(details.tables, given, advised, options.max_catch) | {
        "reasons": pd.DataFrame({"reason": confidence.reasons}),
        "stated": stated_table(options),
    }
    others = [w for w in (*details.warnings, *advised.warnings) if w.code not in {s.code for s in set_aside}]
    warnings = sorted([*set_aside, *others], key=lambda warning: not warning.leads)
    own = details.brief or Brief()
    brief = Brief(
        values=[name for name in _FOR_CALCULATION if values.get(name) is not None],
        conclusion=True,
        headline=headline,
        figures=[_catch_figure(advised, given, options, values["closed"]), *_figures(values, tables, given)],
        confidence=confidence.level,
        because=confidence.reasons[0],
        caveats=_unsaid(warnings, confidence),
        remarks=remarks,
        **_panels(details, tables),
        labels={
            **own.labels,
            **option_labels(advised.year),
            **option_labels(advised.year, "choices"),
            **_LABELS,
        },
        units={**given.units, **own.units, **_units(given)},
    )
    leading = [warning.message for warning in warnings if warning.leads]
    summary = [
        *headline,
        *leading,
        f"Confidence is {confidence.level}. {' '.join(confidence.reasons)}",
        *remarks,
    ]
    # The sheet speaks of confidence, and a fit's verdict would be a second word for it.
    plain = {"kobe": "Status (Kobe plot)"} if not values.get("status_assumed") else {}
    charts = [replace(chart, title=plain.get(chart.name, chart.title)) for chart in details.charts]
    return replace(
        details, charts=charts, values=values, tables=tables, warnings=warnings, summary=summary, brief=brief
    )


def _unsaid(warnings: Sequence[Caveat], confidence: Confidence) -> list[str]:
    said = {*_SAID, *(doubt.code for doubt in confidence.doubts if doubt.cause == confidence.reasons[0])}
    return [code for code in dict.fromkeys(warning.code for warning in warnings) if code not in said]


def _catch_figure(advised: NextCatch, series: CatchSeries, options: AssessOptions, closed: bool) -> KeyFigure:
    label = f"Catch for {advised.year}"
    if advised.catch is None:
        return KeyFigure(label, "None advised", "", "caution")
    last = f"{amount(advised.last_catch, series)} in {advised.last_year}" if advised.last_year else ""
    text = story.limit_text(advised.catch, series, options)
    return KeyFigure(label, text, last and f"it was {last}", "bad" if closed else None)


def _figures(
    values: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], series: CatchSeries
) -> list[KeyFigure]:
    """A colour says no more than the probability does."""
    limits = {row["name"]: (row["lower"], row["upper"]) for row in tables["intervals"].to_dict("records")}

    def interval(name: str) -> str:
        if name not in limits:
            return ""
        low, high = limits[name]
        ends = (about(end, None) if name == "msy" else number_text(end, 2) for end in (low, high))
        return f"95% interval {' to '.join(ends)}" if high < _ENDLESS_SPAN * low else "very uncertain"

    figures = []
    for name, (label, risk) in _RATIOS.items():
        if values[name] is not None:
            chance, extent = values[risk], "assumed" if values["status_assumed"] else interval(name)
            sure = chance is not None and max(chance, 1 - chance) >= PROBABLE
            note = extent if values[name] > 0 else ""
            figure = KeyFigure(
                label, number_text(values[name], 2), note, None if chance is None else "caution"
            )
            figures.append(figure._replace(tone="bad" if chance > 0.5 else "good") if sure else figure)
    if values["msy"] is not None:
        figures.append(KeyFigure("Sustainable yield, MSY", about(values["msy"], series), interval("msy")))
    return figures


def _panels(details: Result, tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    charts = {chart.name for chart in details.charts}
    own = list((details.brief or Brief()).panels)
    if "outlook" in charts:
        own = [*(name for name in own if name != "fit"), "outlook"][:4]
    # A single gear's effort is in the headline.
    gears = tables.get("gears", pd.DataFrame())
    shown = {"gears": _gear_columns(gears)} if len(gears) > 1 else {}
    return {"panels": [*own, *shown, "choices"], "tables": shown}


def _gear_columns(gears: pd.DataFrame) -> list[str]:
    """A gear whose effort is not recorded can only be given a catch."""
    wanted = {
        "unit": (gears["unit"] != "").any(),
        "advised_catch": (gears["advised_effort"].isna() & (gears["share"] > 0)).any(),
    }
    return [name for name in _GEAR_COLUMNS if name in gears and wanted.get(name, True)]


def _tables(
    tables: Mapping[str, pd.DataFrame], given: CatchSeries, advised: NextCatch, ceiling: float | None
) -> dict[str, pd.DataFrame]:
    kept = dict(tables)
    if (own := kept.pop("model_intervals", None)) is not None:
        kept["intervals"] = kept["intervals"].join(own.set_index("name").add_prefix("model_"), on="name")
    # The sheet has room for a few columns, and its reader does not know the rule's name.
    few = kept["options"][["option", "catch", "b_bmsy", "p_below_bmsy"]].dropna(axis=1, how="all")
    words = {f"Rule: {advised.rule}": "The advice", "At Fmsy": "Fishing at Fmsy"}
    last = advised.last_catch
    as_shown = {
        last: round(last, 0) if last >= 10 else last,
    }
    as_shown |= {} if ceiling is None else {ceiling: ceiling}
    kept["choices"] = few.assign(
        option=[words.get(name, name) for name in few["option"]],
        catch=[as_shown.get(catch, rounded(catch)) for catch in few["catch"]],
    )
    if given.incomplete:
        kept["trajectory"] = kept["trajectory"].assign(
            incomplete=kept["trajectory"]["year"].isin(given.incomplete)
        )
    return kept


def _units(series: CatchSeries) -> dict[str, str]:
    """Each of several gears has a unit of its own, which the series' standardised effort must not stand for."""
    effort = series.units.get("effort", "")
    if series.gears:
        effort = series.gears[0].unit if len(series.gears) == 1 else ""
    catches = dict.fromkeys(_CATCHES, series.units.get("catch", ""))
    return {**catches, **_SHARES, "choices.b_bmsy": "ratio", "effort": effort, "advised_effort": effort}
