"""The answer in whole sentences: what to do, why, and what would change it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fishkit import CatchSeries, Caveat, PriorTable, Stocks, list_text, number_text, percent_text, years_text
from fishkit_plugins.assessment.assess.assessment import Assessment
from fishkit_plugins.assessment.assess.doubts.sensitivity import Case
from fishkit_plugins.assessment.assess.options import AssessOptions
from fishkit_plugins.assessment.fitting.status import LEANING, about, hedged, risk_text
from fishkit_plugins.assessment.management.next_catch import NextCatch

# Advice that differs by this factor from MSY, or from the last catch, is explained.
FAR = 1.25
# A change of less than this factor is not mentioned.
_NOTICEABLE = 1.1
_SAME = 0.025
# A catch under this share of the advice, and of the usual catch, was no real fishing.
_CLOSED = 0.1
_WEIGHED = "The advice weighs a model of the stock, the index and the recent catch together."
_MARGIN = "a margin is left for error"
_CATCH_ALONE = (
    "Advice from catch alone cannot notice a decline. Followed for 20 years in tests, it left stocks dangerously low "
    "a third of the time, so use it only until you have effort or a survey."
)


def order(advised: NextCatch, series: CatchSeries, options: AssessOptions, closed: bool) -> str:
    if advised.catch is None:
        return f"These data support no catch limit for {advised.year}."
    if advised.catch == 0:
        return f"{'Close the fishery' if closed else 'Take no catch'} in {advised.year}."
    change = (
        f", which is {advised.change_text}" if advised.change_text and not reopens(advised, series) else ""
    )
    return f"Catch no more than {limit_text(advised.catch, series, options)} in {advised.year}{change}."


def limit_text(catch: float, series: CatchSeries, options: AssessOptions) -> str:
    """Rounding never takes it past the user's own ceiling."""
    return about(catch, series, at_most=options.max_catch)


def reopens(advised: NextCatch, series: CatchSeries) -> bool:
    return bool(advised.catch and advised.last_catch < _CLOSED * min(advised.catch, _recent_catch(series)))


def status(values: Mapping[str, Any], options: AssessOptions) -> str:
    if values["b_bmsy"] is None:
        return "These data do not show how the stock is doing."
    if values["status_assumed"]:
        stated = f": you said that it is {_depletion(options.final)}" if options.final else ""
        return f"The state of the stock is assumed, not measured{stated}."
    low, hard = values["p_overfished"], values["p_overfishing"]
    if low is None:
        stock, fishing = "not " * (values["b_bmsy"] >= 1), "not " * (values["f_fmsy"] <= 1)
        return f"By this fit the stock is {stock}overfished, and fishing is {fishing}too heavy."
    if max(low, 1 - low, hard, 1 - hard) < LEANING:
        return (
            f"It is unclear whether the stock is overfished (risk {risk_text(low)}), and whether fishing is too "
            f"heavy (risk {risk_text(hard)})."
        )
    stock, fishing = hedged(low, "overfished"), hedged(hard, "too heavy")
    return f"The stock {stock} (risk {risk_text(low)}), and fishing {fishing} (risk {risk_text(hard)})."


def effort(base: Assessment, advised: NextCatch, values: Mapping[str, Any]) -> Iterator[str]:
    series, factor, amount = base.series, values["effort_multiplier"], values["advised_effort"]
    if not advised.catch:
        return
    amount = "" if amount is None else f"about {about(amount, series, 'effort')} a year"
    if reopens(advised, series):
        yield f"The fishery can reopen{amount and f', with an effort of {amount}'}."
    elif factor is not None:
        subject = "Every gear's effort" if len(series.gears) > 1 else "Fishing effort"
        level = f"{amount}, or {_against_recent(factor)}" if amount else f"about {_against_recent(factor)}"
        recent = years_text(series.years[-Stocks.RECENT_YEARS :])
        yield f"{subject} should be {level} in {recent}{_unlike_the_catch(factor, advised, series)}."


def _against_recent(factor: float) -> str:
    if abs(factor - 1) < _SAME:
        return "the same as"
    if factor >= 2:
        return f"{number_text(factor, 2)} times as much as"
    share = 1 - factor if factor < 0.1 else round(20 * abs(factor - 1)) / 20
    return f"{percent_text(share)} {'more' if factor > 1 else 'less'} than"


def _unlike_the_catch(factor: float, advised: NextCatch, series: CatchSeries) -> str:
    """Effort is compared with three years and the catch with one, so the two may seem to disagree."""
    assert advised.catch is not None
    rise, usual = 1 + (advised.change or 0), float(np.nanmean(series.catch[-Stocks.RECENT_YEARS :]))
    opposed = (factor - 1) * (rise - 1) < 0 and min(abs(factor - 1), abs(rise - 1)) > _SAME
    if not opposed and 1 / FAR < factor / rise < FAR:
        return ""
    # The catch per unit of effort that the advice expects, against that of those years.
    rate = advised.catch / usual / factor
    if abs(math.log(rate)) > abs(math.log(advised.last_catch / usual)):
        return f", since the stock has {'grown' if rate > 1 else 'shrunk'}"
    return f", when the catch averaged {about(usual, series)}"


def above_msy(base: Assessment) -> Caveat:
    little = "a little " * (base.advice.catch < _NOTICEABLE * base.advice.msy)
    cause = f"The advice is {little}above MSY because the stock {_seems(base)} larger than usual."
    return Caveat("above-msy", cause, "So much cannot be taken every year, so assess it again next year.")


def _seems(base: Assessment) -> str:
    return "is taken to be" if base.fit.status_assumed else "seems to be"


def why(base: Assessment, advised: NextCatch) -> str:
    advice, stock = base.advice, base.fit.values["b_bmsy"]
    if advice.closed:
        return (
            f"The stock has collapsed: it is {'taken to be' if base.fit.status_assumed else 'about'} "
            f"{percent_text(stock)} of the size that gives MSY. Keep measuring "
            "it, and assess it every year. The advice will reopen the fishery when the stock has grown."
        )
    if advice.held_to == "max-catch":
        return "The advice is held to the maximum catch that you set. The stock could give more."
    sentences = [_against_msy(base), _against_last_year(base, advised)]
    if sentences[0] and not advice.plenty and _MARGIN in sentences[1]:
        sentences[1] = "That is also why a cut is needed."
    if 2 * advice.catch < advice.catch_at_fmsy and stock * FAR > 1:
        sentences.append(
            f"Fishing at Fmsy would take {about(advice.catch_at_fmsy, base.series)}, at more risk."
        )
    return " ".join(filter(None, [*sentences, _CATCH_ALONE * base.fit.status_assumed])) or _WEIGHED


def _against_msy(base: Assessment) -> str:
    advice, stock = base.advice, base.fit.values["b_bmsy"]
    if advice.plenty:
        return above_msy(base).message
    if advice.catch * FAR > advice.msy:
        return ""
    # The factors that lead from MSY to the advice.
    by_model = advice.catches.get("model", advice.msy)
    blend = math.prod(advice.catches[basis] ** weight for basis, weight in advice.weights.items())
    small = f"the stock {_seems(base)} too small to give that much"
    if stock >= 1 or (stock * FAR > 1 and advice.rebuilding < stock and not base.fit.status_assumed):
        small = "the index is low against its own average"
    factors = {
        small: min(stock, 1) * advice.rebuilding,
        "past catches do not show that so much can be taken": blend / min(by_model, advice.msy),
        _MARGIN: advice.margin,
    }
    first, second, _ = sorted(factors, key=factors.__getitem__)
    also = f", and {second}" if factors[second] * FAR < 1 else ""
    return f"The advice is well below MSY because {first}{also}."


def _against_last_year(base: Assessment, advised: NextCatch) -> str:
    change, values, year = advised.change, base.fit.values, advised.last_year
    if change is None or reopens(advised, base.series) or 1 / FAR < 1 + change < FAR:
        return ""
    usual, trend = _recent_catch(base.series, 5), _index_trend(base.series)
    if change < 0:
        # A cause is named only if it accounts for about half of the cut.
        half = (1 + change) ** -0.4
        causes = {
            f"fishing in {year} seems to have been {number_text(values['f_fmsy'], 2)} times the sustainable "
            "rate": values["f_fmsy"] > half,
            f"the index has fallen by {percent_text(1 - trend)} lately": trend * max(FAR, half) < 1,
            f"the catch of {year} was more than can be taken every year": advised.last_catch
            > half * values["msy"],
            f"the catch of {year} was unusually high": advised.last_catch > max(FAR, half) * usual,
            "a small stock must be fished lightly to recover": values["b_bmsy"] * FAR < 1,
            _MARGIN: True,
        }
    else:
        causes = {
            f"the catch of {year} was unusually low": advised.last_catch * FAR < usual,
            f"fishing in {year} seems to have been light": values["f_fmsy"] * FAR < 1,
            "the index has risen lately": trend > _NOTICEABLE,
            "the stock seems able to give more": True,
        }
    cause = next(text for text, applies in causes.items() if applies)
    return f"The {'cut is needed' if change < 0 else 'catch can rise'} because {cause}."


def _recent_catch(series: CatchSeries, years: int = 10) -> float:
    caught = series.catch[series.catch > 0][-years:]
    return float(np.median(caught)) if len(caught) else math.nan


def _index_trend(series: CatchSeries) -> float:
    """The latest values over the three before them, among the indices that are still running."""
    running = [i.values[i.observed] for i in series.indices if i.observed[-2:].any() and i.observed.sum() > 3]
    return float(np.median([values[-1] / values[-4:-1].mean() for values in running])) if running else 1.0


def what_would_change(base: Assessment, cases: Sequence[Case]) -> Iterator[str]:
    """The cases that move the advice furthest down and up."""
    if not cases:
        return
    catch, low, high = base.advice.catch, min(cases, key=lambda c: c.catch), max(cases, key=lambda c: c.catch)
    moves = [
        f"{about(case.catch, base.series) if case.catch else 'a closure'} if {case.variant.condition}"
        for case, moved in ((low, low.catch * _NOTICEABLE < catch), (high, high.catch > _NOTICEABLE * catch))
        if moved
    ]
    if moves:
        yield f"The advice would be {', or '.join(moves)}."
    else:
        yield f"The advice is {'about ' * (catch > 0)}the same under every other assumption that was tried."


def assumed(options: AssessOptions, series: CatchSeries) -> str:
    """What the user told `assess`, and the unit if the file gave none."""
    stated = [
        options.resilience and f"that the resilience is {options.resilience.replace('-', ' ')}",
        options.start and f"that the stock was {_depletion(options.start)} in {series.years[0]}",
        options.final and f"that the stock is now {_depletion(options.final)}",
        *(f"that {name} is {_parameter(value)}" for name, value in options.parameters.items()),
        options.last_limit is not None and f"that the last limit was {number_text(options.last_limit)}",
        options.max_catch is not None and f"that the catch may not pass {number_text(options.max_catch)}",
        options.caution != "medium" and f"that caution should be {options.caution}",
        not options.screen and "that every figure is right",
    ]
    said = list_text(filter(None, stated), len(stated))
    sentences = [
        said and f"You stated {said}.",
        not series.units.get("catch") and "Catches are in the same unit as in the data file.",
    ]
    return " ".join(text for text in sentences if text)


def _depletion(stated: Any) -> str:
    return f"at {stated}" if str(stated)[0].isdigit() else str(stated)


def _parameter(value: float | PriorTable) -> str:
    if not isinstance(value, PriorTable):
        return f"{value:g}"
    low, high = value.range or (value.min, value.max)
    if low is not None and high is not None:
        return f"between {low:g} and {high:g}"
    return (
        f"above {low:g}"
        if low is not None
        else f"below {high:g}"
        if high is not None
        else "as its prior says"
    )
