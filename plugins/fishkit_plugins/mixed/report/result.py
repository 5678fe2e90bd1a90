"""Puts the tables, words and charts together."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from fishkit import LIMIT_B_BMSY, Brief, Chart, Layer, Result
from fishkit_plugins.mixed.choices import Choices
from fishkit_plugins.mixed.fishery import MixedFishery
from fishkit_plugins.mixed.keys import Policy
from fishkit_plugins.mixed.report import tables
from fishkit_plugins.mixed.report.answer import Answer
from fishkit_plugins.mixed.report.cautions import cautions

_MOST_DRAWN = 25
_LABELS = {
    "advice": "Gear by gear",
    "options": "The options",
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
    "p_below_limit": f"Risk of being below {LIMIT_B_BMSY:g} Bmsy",
    "status.share": "Share of the catch",
    "shares.share": "Share of the species' fishing",
    "even_multiplier": "Best common multiplier",
    "even_loss": "Share lost by it",
}


def result(fishery: MixedFishery, policy: Policy, choices: Choices, seed: int) -> Result:
    outcomes = tables.Outcomes.of(fishery, policy, choices.multipliers, seed)
    answer = Answer(fishery, policy, choices, outcomes)
    made = {
        "advice": answer.table(),
        "options": outcomes.options.reset_index(),
        "gears": outcomes.gears,
        "species": outcomes.species,
        "status": tables.status_table(fishery),
        "shares": tables.shares_table(fishery),
    }
    if choices.response:
        made |= {
            "optima": tables.optima_table(fishery, choices),
            "even": tables.even_table(choices.response, policy),
        }
    several, own = len(fishery.species) > 1, outcomes.options.loc[answer.option]
    (confidence, because), warnings = answer.confidence(), cautions(answer)
    values = {
        "limiting_species": tables.limiting_name(fishery, choices.protection),
        "option": answer.option,
        "year": fishery.year,
        **{name: own[name] for name in ("next_catch", "catch", "revenue", "profit")},
        "at_risk": int(own["at_risk"]),
        "assessed": int(fishery.assessed.sum()),
        "not_assessed": int((~fishery.assessed).sum()),
        "confidence": confidence,
    }
    made, charts = _with_drawn_shares(made), list(_charts(fishery, answer.option, "even" in made))
    headline, remarks, shown = answer.headline(), list(answer.remarks()), _shown(fishery, made)
    brief = Brief(
        values=["year", "limiting_species", "next_catch", "catch", "revenue", "profit", "at_risk"],
        tables=shown,
        charts=[chart.name for chart in charts],
        conclusion=several,
        covers=[str(policy.options.fit)] * several,
        headline=headline,
        figures=answer.figures(),
        confidence=confidence,
        because=because,
        caveats=[warning.code for warning in warnings],
        panels=["advice", *(chart.name for chart in charts), "options"],
        labels=_LABELS,
        units=_units(fishery),
        remarks=remarks,
    )
    return Result(values, made, warnings, charts, [*headline, because, *remarks], brief)


def _with_drawn_shares(made: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """A chart has room for the largest species only."""
    largest = made["status"].nlargest(_MOST_DRAWN, "recent_catch")["species"]
    return made | {"shares": made["shares"].assign(drawn=made["shares"]["species"].isin(largest))}


def _shown(fishery: MixedFishery, made: Mapping[str, pd.DataFrame]) -> dict[str, list[str]]:
    """The columns of the short report. With boats for every gear, the advice is in boats."""
    several, boats = len(fishery.species) > 1, ~np.isnan(fishery.boats[fishery.adjustable])
    effort = [] if boats.all() else ["recent_effort", "effort", *["unit"] * any(fishery.units)]
    money = ["revenue"] * fishery.priced + ["profit"] * fishery.costed
    limited = ["limited_by"] * bool(several and made["advice"]["limited_by"].any())
    return {
        "advice": [
            "gear",
            "change",
            *["recent_boats", "boats"] * bool(boats.any()),
            *effort,
            *limited,
            *money[-1:],
        ],
        "options": ["option", "next_catch", "catch", *money, *["at_risk"] * several],
    } | ({"status": ["species", "share", "b_bmsy", "f_fmsy", "confidence"]} if several else {})


def _units(fishery: MixedFishery) -> dict[str, str]:
    catch = fishery.species[0].series.units.get("catch", "")
    units = dict.fromkeys(("catch", "next_catch", "recent_catch", "catch_lower", "catch_upper"), catch)
    units |= dict.fromkeys(("revenue", "profit", "next_revenue", "next_profit"), fishery.currency)
    return units | dict.fromkeys(("share", "p_overfished", "p_below_limit", "even_loss"), "share")


def _charts(fishery: MixedFishery, option: str, with_even: bool) -> Iterator[Chart]:
    what = "profit" if fishery.costed else "catch"
    unit = fishery.currency if fishery.costed else fishery.species[0].series.units.get("catch")
    label = f"Long-run {what}" + (f" ({unit})" if unit else "")
    if len(fishery.species) == 1:
        if with_even:
            line = Layer("line", "even", "multiplier", what)
            yield Chart(what, f"Long-run {what} by effort", "Effort, as a multiple of today's", label, [line])
        return
    status = Layer("points", "status", "b_bmsy", "f_fmsy", where={"assessed": True}, text="species")
    yield Chart("kobe", "Every species now", "B/Bmsy", "F/Fmsy", [status], from_zero=True, quadrants=True)
    cells = Layer(
        "heatmap", "shares", "gear", "species", value="share", where={"drawn": True}, text="percent"
    )
    yield Chart("who_fishes", "Each gear's share of each species", "Gear", "Species", [cells])
    layers = [Layer("line", "even", "at_risk", what, label="Every gear changed alike")] * with_even
    layers.append(Layer("points", "options", "at_risk", what, text="option", label="Options"))
    yield Chart("trade_off", f"{what.title()} against risk", "Species at risk", label, layers)
