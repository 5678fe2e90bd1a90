"""Puts the tables, words and charts together."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fishkit import Brief, Chart, Layer, Result
from fishkit_plugins.mixed.choices import Choices
from fishkit_plugins.mixed.fishery import MixedFishery
from fishkit_plugins.mixed.keys import Policy
from fishkit_plugins.mixed.report import tables
from fishkit_plugins.mixed.report.answer import Answer
from fishkit_plugins.mixed.report.cautions import cautions

_LABELS = {
    "advice": "Gear by gear",
    "comparison": "The options",
    "options": "Each option's totals in full",
    "gears": "Each gear under each option",
    "species": "Each species in the long run",
    "status": "Each species now",
    "shares": "Which gear fishes which species",
    "optima": "If every gear changed alike",
    "even": "The long run under one multiplier for all gears",
    **{f"{table}.species": "Species" for table in ("species", "status", "shares")},
    "recent_effort": "Effort now",
    "recent_boats": "Boats now",
    "recent_catch": "Recent catch",
    "advice.effort": "New effort",
    "advice.boats": "New number of boats",
    "limited_by": "Limited by",
    "goal": "Multiplier to aim for",
    "catch": "Long-run catch",
    "revenue": "Long-run revenue",
    "profit": "Long-run profit",
    "next_catch": "Catch next year",
    "next_revenue": "Revenue next year",
    "next_profit": "Profit next year",
    "at_risk": "Species at risk",
    "species.at_risk": "At risk",
    "p_overfished": "Risk of being overfished",
    "p_depleted": "Risk that fishing leaves it below half of Bmsy",
    "status.share": "Share of the catch",
    "shares.share": "Share of the species' fishing",
    "even_multiplier": "Best common multiplier",
    "even_loss": "Share lost by it",
}


def result(fishery: MixedFishery, policy: Policy, choices: Choices) -> Result:
    outcomes = tables.Outcomes.of(fishery, policy, choices.multipliers)
    answer = Answer(fishery, policy, choices, outcomes)
    made = {
        "advice": answer.by_gear(),
        "comparison": answer.by_option(),
        "status": tables.status_table(fishery),
        "options": outcomes.options.reset_index(),
        "gears": outcomes.gears,
        "species": outcomes.species,
        "shares": tables.shares_table(fishery),
    }
    if choices.response:
        made["optima"] = tables.optima_table(fishery, choices)
        made["even"] = tables.even_table(choices.response, policy, choices.multipliers)
    own, limiting = outcomes.totals(answer.option), choices.protection.species
    (confidence, because), warnings = answer.confidence(), cautions(answer)
    values = {
        "limiting_species": None if limiting is None else fishery.names[limiting],
        "option": answer.option,
        "year": fishery.year,
        **{name: own[name] for name in ("next_catch", "catch", "revenue", "profit")},
        "at_risk": int(own["at_risk"]),
        "assessed": int(fishery.assessed.sum()),
        "not_assessed": int((~fishery.assessed).sum()),
        "confidence": confidence,
    }
    charts, headline, remarks = (
        list(_charts(fishery, "even" in made)),
        answer.headline(),
        list(answer.remarks()),
    )
    brief = Brief(
        values=["year", "limiting_species", "next_catch", "catch", "revenue", "profit", "at_risk"],
        tables=_shown(answer),
        charts=[chart.name for chart in charts],
        conclusion=answer.several,
        covers=[str(policy.options.fit)] * answer.several,
        headline=headline,
        figures=answer.figures(),
        confidence=confidence,
        because=because,
        caveats=[warning.code for warning in warnings],
        panels=["advice", *(chart.name for chart in charts), "comparison"],
        labels=_LABELS,
        units=_units(fishery),
        remarks=remarks,
    )
    return Result(values, made, warnings, charts, [*headline, because, *remarks], brief)


def _shown(answer: Answer) -> dict[str, list[str]]:
    """The columns of the short report. With boats for every gear, the advice is in boats."""
    fishery, boats = answer.fishery, ~np.isnan(answer.fishery.boats[answer.fishery.adjustable])
    money = ["revenue"] * fishery.priced + ["profit"] * fishery.costed
    gears = ["gear", "change", *["recent_boats", "boats"] * bool(boats.any())]
    gears += [] if boats.all() else ["effort", *["unit"] * (len(_effort_units(fishery)) > 1)]
    gears += ["limited_by"] * bool(answer.several and answer.limiting) + money[-1:]
    shown = {"advice": gears, "comparison": ["option", "next_catch", "catch", *money]}
    if answer.several:
        shown["comparison"].append("at_risk")
        shown["status"] = ["species", "share", "b_bmsy", "f_fmsy", "confidence"]
    return shown


def _effort_units(fishery: MixedFishery) -> set[str]:
    return {unit for unit, free in zip(fishery.units, fishery.adjustable, strict=True) if free}


def _units(fishery: MixedFishery) -> dict[str, str]:
    units = dict.fromkeys(("catch", "next_catch", "recent_catch"), fishery.unit)
    units |= dict.fromkeys(("revenue", "profit", "next_revenue", "next_profit"), fishery.currency)
    if len(common := _effort_units(fishery)) == 1:
        units |= dict.fromkeys(("effort", "recent_effort"), common.pop())
    return units | dict.fromkeys(("share", "p_overfished", "p_depleted", "even_loss"), "share")


def _charts(fishery: MixedFishery, with_even: bool) -> Iterator[Chart]:
    what, unit = ("profit", fishery.currency) if fishery.costed else ("catch", fishery.unit)
    label = f"Long-run {what}" + (f" ({unit})" if unit else "")
    if len(fishery.species) == 1:
        if with_even:
            line = Layer("line", "even", "multiplier", what)
            yield Chart(what, f"Long-run {what} by effort", "Effort, as a multiple of today's", label, [line])
        return
    status = Layer("points", "status", "b_bmsy", "f_fmsy", where={"assessed": True}, text="species")
    yield Chart("kobe", "Every species now", "B/Bmsy", "F/Fmsy", [status], from_zero=True, quadrants=True)
    layers = [Layer("line", "even", "at_risk", what, label="Every gear changed alike")] * with_even
    layers.append(Layer("points", "comparison", "at_risk", what, text="option", label="Options"))
    yield Chart("trade_off", f"{what.title()} against risk", "Species at risk", label, layers)
    cells = Layer(
        "heatmap", "shares", "gear", "species", value="share", where={"drawn": True}, text="percent"
    )
    yield Chart("who_fishes", "Each gear's share of each species", "Gear", "Species", [cells])
