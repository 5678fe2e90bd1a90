"""How far an answer can be trusted, why, and what would most improve it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fishkit import Caveat, Fit, number_text
from fishkit_plugins.assessment.assess.options import AssessOptions
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty
from fishkit_plugins.assessment.observations import indexed_years, residual_values

# Doubts about the data or the search, for which the intervals make no allowance.
_UNALLOWED = (
    "sample-catch",
    "final-contradicted",
    "outlier",
    "few-years",
    "stale-index",
    "poor-fit",
    "not-converged",
)
# The factors that the interval of B/Bmsy may span. Ten is the SPiCT guidelines' limit.
_HIGH_SPAN, _MEDIUM_SPAN = 5.0, 10.0
_HIGH_MSY_SPAN = 6.0
_HIGH_YEARS = 20
_LIKELY_HIDDEN = 0.15
_NOISY = 0.5
_SAY_START = "Say how fished the stock was in {year}, with `start`"


@dataclass(frozen=True)
class Confidence:
    """`reasons` are sentences, the chief first. `doubts` are the warnings that make it low."""

    level: Literal["high", "medium", "low"]
    reasons: Sequence[str]
    improvement: str
    doubts: Sequence[Caveat] = ()


def confidence_in(fit: Fit, uncertainty: Uncertainty, options: AssessOptions) -> Confidence:
    assert fit.series is not None
    if fit.status_assumed:
        reason = "Catch alone cannot show the stock's status, so the answer rests on what you stated."
        improvement = (
            "Record fishing effort, or survey the stock, every year. Ten years of either would tell."
        )
        return Confidence("low", [reason], improvement, fit.reasons)
    faults = [doubt for code in _UNALLOWED for doubt in fit.reasons if doubt.code == code]
    faults += _noisy_index(fit)
    span, years = uncertainty.span("b_bmsy"), int(indexed_years(fit.series).sum())
    improvement = next(_improvements(fit, options, faults, years))
    width = f"its status could be out by a factor of {number_text(span**0.5, 2)}"
    if span > _MEDIUM_SPAN:
        faults.append(Caveat("wide-status", f"{_why_wide(fit, years)}, so {width}."))
    if faults:
        return Confidence("low", [_parts(doubt)[0] for doubt in faults], improvement, faults)
    limits = {
        f"{_why_wide(fit, years)}, so {width}.": span > _HIGH_SPAN,
        "Fishing has moved the stock little, so MSY is uncertain.": uncertainty.span("msy") > _HIGH_MSY_SPAN,
        f"The index covers only {years} years.": years < _HIGH_YEARS,
        "Some catches had to be filled in.": "catch-filled" in [w.code for w in fit.estimate.report.warnings],
    }
    if reasons := [reason for reason, applies in limits.items() if applies]:
        return Confidence("medium", reasons, improvement)
    return Confidence(
        "high", [f"The index shows how the stock answered to fishing over {years} years."], improvement
    )


def _parts(doubt: Caveat) -> tuple[str, str]:
    """A warning's cause, and the first sentence of its remedy."""
    cause, _, rest = doubt.message.partition(". ")
    return f"{cause.rstrip('.')}.", f"{rest.partition('. ')[0].rstrip('.')}." if rest else ""


def _hidden(fit: Fit) -> bool:
    return fit.estimate.report.values["p_hidden_depletion"] > _LIKELY_HIDDEN


def _why_wide(fit: Fit, years: int) -> str:
    if _hidden(fit):
        return "The data cannot rule out that the stock was fished down long ago"
    return (
        "The stock's index is short" if years < _HIGH_YEARS else "The stock's response to fishing is unclear"
    )


def _noisy_index(fit: Fit) -> list[Caveat]:
    scatter = min(float(np.nanstd(values)) for values in residual_values(fit).values())
    message = (
        f"The index strays from the fitted stock by a factor of {np.exp(scatter):.1f} in a typical year. "
        "Check how the index was measured, or standardise it from logbooks with a `cpue` step."
    )
    return [Caveat("noisy-index", message)] * (scatter > _NOISY)


def _improvements(fit: Fit, options: AssessOptions, faults: Sequence[Caveat], years: int) -> Iterator[str]:
    """The most helpful first. The order of the user's two statements follows their effect on assessed stocks."""
    assert fit.series is not None
    first = fit.series.years[0]
    yield from (
        remedy
        for doubt in faults
        if doubt.code not in ("not-converged", "few-years") and (remedy := _parts(doubt)[1])
    )
    say_start = f"{_SAY_START.format(year=first)}: unfished, lightly-, moderately- or heavily-fished."
    if options.start is None and _hidden(fit):
        yield say_start
    if options.resilience is None:
        yield "Look up the species' resilience in FishBase, and give it as `resilience`."
    if options.start is None and fit.series.catch[0] > 0.1 * np.nanmax(fit.series.catch):
        yield say_start
    if _hidden(fit) or years < _HIGH_YEARS:
        yield f"Find catches and an index from before {first}, when fishing was lighter."
    if fit.series.effort is not None and not any(index.survey for index in fit.series.indices):
        yield "Add a survey: catch per unit effort misleads as fishers grow more efficient."
    yield "Sample the catch for lengths or ages, which would check the stock's status independently."
