"""Where the stock stands, in numbers and in plain words."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fishkit import Fit, number_text
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty

# By whether B < Bmsy, and whether F > Fmsy.
QUADRANTS = {(False, False): "green", (False, True): "orange", (True, False): "yellow", (True, True): "red"}


def status_values(fit: Fit) -> dict[str, Any]:
    b, f = fit.values["b_bmsy"], fit.values["f_fmsy"]
    values: dict[str, Any] = dict.fromkeys(("kobe", "p_overfished", "p_overfishing"))
    if math.isfinite(b) and math.isfinite(f):
        values["kobe"] = QUADRANTS[b < 1, f > 1]
        if fit.draws is not None and not fit.status_assumed:
            drawn = fit.draws.quantities(fit.model)
            values |= {
                "p_overfished": np.mean(drawn["b_bmsy"] < 1),
                "p_overfishing": np.mean(drawn["f_fmsy"] > 1),
            }
    return values


def msy_sentence(fit: Fit, uncertainty: Uncertainty) -> str:
    """Where catch and effort stand against MSY."""
    msy, emsy = fit.values["msy"], fit.values["emsy"]
    sentence = f"MSY is {number_text(msy)}"
    if "msy" in uncertainty.limits:
        lower, upper = uncertainty.limits["msy"]
        sentence += f" ({100 * fit.options.level:g}% interval {number_text(lower)} to {number_text(upper)})"
    if fit.series is None or not np.isfinite(fit.series.catch).any():
        return f"{sentence}."
    last = np.flatnonzero(np.isfinite(fit.series.catch))[-1]
    year = fit.series.years[last]
    when = f"year {year}" if year < 1000 else year
    sentence += f". In {when} the catch was {_against(fit.series.catch[last] / msy)} MSY"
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


def _against(ratio: float) -> str:
    if ratio >= 2:
        return f"{ratio:.1f} times"
    return "at" if abs(ratio - 1) < 0.005 else f"{abs(ratio - 1):.0%} {'above' if ratio > 1 else 'below'}"


def _chance(probability: float | None, stated: bool) -> str:
    if probability is None:
        return ""
    chance = probability if stated else 1 - probability
    return f"; probability {'over 99%' if chance > 0.99 else f'{chance:.0%}'}"
