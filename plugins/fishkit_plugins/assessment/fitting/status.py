"""Where the stock stands, in numbers and in plain words."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from fishkit import CatchSeries, Fit, History, KeyFigure, number_text, percent_text
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty

# By whether B < Bmsy, and whether F > Fmsy.
QUADRANTS = {(False, False): "green", (False, True): "orange", (True, False): "yellow", (True, True): "red"}
# The chances from which a state is said to seem so, is called probable, and is stated outright. Below the first,
# the status was right for only about half of real stocks.
LEANING, PROBABLE, _SURE = 0.57, 0.65, 0.9
_FIGURES = {"b_bmsy": "Stock size, B/Bmsy", "f_fmsy": "Fishing, F/Fmsy", "msy": "Sustainable yield, MSY"}
_ENDLESS_SPAN = 1000.0
# A result asks for the same draws several times.
_LAST_STATUS: WeakKeyDictionary[Fit, dict[str, Any]] = WeakKeyDictionary()


def yearly_status(fit: Fit, history: History) -> dict[str, Any]:
    """B/Bmsy and F/Fmsy by year, ending at the status that the estimator itself gives, if it does."""
    ratios = {"b_bmsy": history.biomass[1:] / fit.values["bmsy"], "f_fmsy": history.f / fit.values["fmsy"]}
    for name in set(ratios) & set(fit.estimate.intervals):
        ratios[name][-1] = fit.values[name]
    return ratios


def drawn_status(fit: Fit, most: int | None = None) -> dict[str, Any]:
    """B/Bmsy and F/Fmsy, shape (draws, years): the last year of every draw, or every year of at `most` so many."""
    if most is None and fit in _LAST_STATUS:
        return _LAST_STATUS[fit]
    draws = fit.draws
    if draws is None or not math.isfinite(fit.values["b_bmsy"] + fit.values["f_fmsy"]):
        return {}
    kept = slice(None, None, -(-len(draws) // (most or len(draws))))
    years = slice(None if most else -1, None)
    points = fit.model.reference_points({name: values[kept] for name, values in draws.parameters.items()})
    ratios = {
        "b_bmsy": draws.biomass[kept, 1:][:, years] / points.bmsy[:, None],
        "f_fmsy": draws.f[kept, years] / points.fmsy[:, None],
    }
    for name in set(ratios) & set(fit.estimate.intervals):
        # An estimator's own reference points may not be the growth curve's.
        middle = np.nanmedian(ratios[name], axis=0)
        own = yearly_status(fit, fit.history)[name][years] if fit.history else middle
        ratios[name] *= np.divide(own, middle, out=np.ones_like(middle), where=middle > 0)
    return _LAST_STATUS.setdefault(fit, ratios) if most is None else ratios


def quadrant_shares(fit: Fit) -> dict[str, float]:
    if not (drawn := drawn_status(fit)) or fit.status_assumed:
        return {}
    low, hard = drawn["b_bmsy"][:, -1] < 1, drawn["f_fmsy"][:, -1] > 1
    return {colour: float(np.mean((low == b) & (hard == f))) for (b, f), colour in QUADRANTS.items()}


def status_values(fit: Fit) -> dict[str, Any]:
    b, f = fit.values["b_bmsy"], fit.values["f_fmsy"]
    values: dict[str, Any] = dict.fromkeys(("kobe", "p_overfished", "p_overfishing"))
    if math.isfinite(b) and math.isfinite(f):
        values["kobe"] = QUADRANTS[b < 1, f > 1]
        if (drawn := drawn_status(fit)) and not fit.status_assumed:
            values["p_overfished"] = np.mean(drawn["b_bmsy"] < 1)
            values["p_overfishing"] = np.mean(drawn["f_fmsy"] > 1)
    return values


def key_figures(fit: Fit, uncertainty: Uncertainty, status: Mapping[str, Any]) -> list[KeyFigure]:
    """The status and MSY, each with its interval, and the probability in `status` if the fit is usable."""
    unit = fit.series.units.get("catch", "") if fit.series else ""
    figures = []
    for name, label in _FIGURES.items():
        if not math.isfinite(value := fit.values[name]):
            continue
        shown = number_text if name == "msy" else _ratio_text
        limits = " to ".join(map(shown, uncertainty.limits.get(name, ())))
        note = limits and f"{100 * fit.options.level:g}% interval {limits}"
        if uncertainty.span(name) > _ENDLESS_SPAN:
            note = "the data hardly limit it"
        tone: Any = None
        if name != "msy" and fit.status_assumed:
            note = "assumed"
        elif name != "msy":
            bad = value < 1 if name == "b_bmsy" else value > 1
            tone = "bad" if bad else "good" if fit.verdict == "usable" else None
        figures.append(KeyFigure(label, f"{shown(value)} {unit * (name == 'msy')}".strip(), note, tone))
    if fit.verdict == "usable" and (chance := status.get("p_overfished")) is not None:
        figures.append(KeyFigure("Chance that it is overfished", risk_text(chance)))
    return figures


def range_figures(fits: list[Fit]) -> list[KeyFigure]:
    """The same figures, as their range over several fits."""
    unit = fits[0].series.units.get("catch", "") if fits[0].series else ""
    figures = []
    for name, label in _FIGURES.items():
        if values := [fit.values[name] for fit in fits if math.isfinite(fit.values[name])]:
            ends = dict.fromkeys(
                map(number_text if name == "msy" else _ratio_text, (min(values), max(values)))
            )
            text = f"{' to '.join(ends)} {unit * (name == 'msy')}".strip()
            figures.append(
                KeyFigure(label, text, f"over {len(values)} fits" if len(values) > 1 else "from one fit")
            )
    return figures


def hedged(chance: float, bad: str, good: str = "") -> str:
    """A state, claimed no more firmly than its chance allows: "is probably overfished"."""
    sure = max(chance, 1 - chance)
    if sure < LEANING:
        return f"may or may not be {bad}"
    if sure < PROBABLE:
        return (
            f"seems to be {bad if chance > 0.5 else good}"
            if good or chance > 0.5
            else f"seems not to be {bad}"
        )
    return f"is {'probably ' if sure < _SURE else ''}{bad if chance > 0.5 else good or f'not {bad}'}"


def headline(fit: Fit) -> list[str]:
    if fit.verdict == "invalid":
        return ["This fit is invalid: it gives no MSY and no status."]
    b, f, usable = fit.values["b_bmsy"], fit.values["f_fmsy"], fit.verdict == "usable"
    first = f"MSY {'is' if usable else 'may be'} {number_text(fit.values['msy'])}."
    if fit.status_assumed:
        return [first, "The stock's status is assumed, not estimated."]
    if math.isfinite(b + f):
        drawn = status_values(fit)
        low, hard = (
            float(bad) if drawn[name] is None else drawn[name]
            for name, bad in (("p_overfished", b < 1), ("p_overfishing", f > 1))
        )
        stock, fishing = hedged(low, "overfished"), hedged(hard, "too heavy", "sustainable")
        first = f"{'The' if usable else 'By this fit the'} stock {stock}, and fishing {fishing}."
    second = _catch_sentence(fit) if usable else "The fit is doubtful, so do not set a catch from it alone."
    return [*filter(None, [first, second])]


def msy_sentence(fit: Fit, uncertainty: Uncertainty) -> str:
    """Where catch and effort stand against MSY."""
    sentence = f"MSY is {number_text(fit.values['msy'])}"
    if "msy" in uncertainty.limits:
        lower, upper = uncertainty.limits["msy"]
        sentence += f" ({100 * fit.options.level:g}% interval {number_text(lower)} to {number_text(upper)})"
    return f"{sentence}. {_catch_sentence(fit)}".strip()


def _catch_sentence(fit: Fit) -> str:
    msy, emsy = fit.values["msy"], fit.values["emsy"]
    if fit.series is None or not np.isfinite(fit.series.catch).any():
        return ""
    last = np.flatnonzero(np.isfinite(fit.series.catch))[-1]
    year = fit.series.years[last]
    when = f"year {year}" if year < 1000 else year
    sentence = f"In {when} the catch was {_against(fit.series.catch[last] / msy)} MSY"
    effort = math.nan if fit.series.effort is None else fit.series.effort[last] / emsy
    if math.isfinite(effort):
        sentence += f", and effort was {_against(effort)} the level that gives it"
    return f"{sentence}."


def status_sentence(fit: Fit, status: dict[str, Any]) -> str | None:
    if status["kobe"] is None:
        return None
    b, f = fit.values["b_bmsy"], fit.values["f_fmsy"]
    if fit.status_assumed:
        return f"The status is assumed, not estimated: it implies B/Bmsy {b:.2f} and F/Fmsy {f:.2f}."
    stock = f"{'overfished' if b < 1 else 'not overfished'} (B/Bmsy {b:.2f}{_chance(status['p_overfished'], b < 1)})"
    fishing = f"{'above' if f > 1 else 'within'} the sustainable rate"
    return f"The stock is {stock}, and fishing is {fishing} (F/Fmsy {f:.2f}{_chance(status['p_overfishing'], f > 1)})."


def rounded(value: float) -> float:
    """By 2.5% at most, since no catch is known better: 145, 920, 3,000."""
    if not 0 < value < math.inf:
        return value
    power = 10.0 ** math.floor(math.log10(value))
    step = power / (20 if value < 2 * power else 10)
    return float(f"{round(value / step) * step:.3g}")


def about(
    value: float, series: CatchSeries | None, quantity: str = "catch", at_most: float | None = None
) -> str:
    """An estimate, rounded but never past `at_most`, with its unit."""
    value = at_most if at_most is not None and max(value, rounded(value)) >= at_most else rounded(value)
    text = f"{value:,.15g}" if value >= 1e-4 else number_text(value, 2)
    return f"{text} {series.units.get(quantity, '') if series else ''}".strip()


def _ratio_text(ratio: float) -> str:
    return f"{ratio:.2f}" if 0.01 <= ratio < 100 else number_text(ratio, 2)


def _against(ratio: float) -> str:
    if ratio >= 2:
        return f"{ratio:.1f} times"
    return "at" if abs(ratio - 1) < 0.005 else f"{abs(ratio - 1):.0%} {'above' if ratio > 1 else 'below'}"


def _chance(probability: float | None, stated: bool) -> str:
    if probability is None:
        return ""
    return f"; probability {risk_text(probability if stated else 1 - probability)}"


def risk_text(share: float) -> str:
    """A probability from draws is never 0% or 100%."""
    return percent_text(min(max(share, 0.001), 0.999))
