"""How far an answer can be trusted, and why."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fishkit import Caveat, Fit, number_text
from fishkit_plugins.assessment.fitting.status import LEANING, status_values
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty
from fishkit_plugins.assessment.observations import fitted_values, indexed_years

# Doubts about the data or the search, for which calibrated intervals make no allowance.
_UNALLOWED = ("sample-catch", "outlier", "few-years", "stale-index", "poor-fit", "not-converged")
# A warning that leads the report has been read, so the reason only refers to it.
_LOWERING = {
    "indices-disagree": "The indices disagree, and the answer depends on which is right.",
    "recent-zero": "A recent value of the index is zero, and could not be used.",
    "r-contradicted": "The rate of growth that you gave does not fit the other evidence.",
    "q-contradicted": "The catchability that you gave does not fit the other evidence.",
    "one-gear-of-several": "The catch of the other gears is missing.",
}
_LIMITING = {
    "suspect-value": "A figure that looks like a mistake had to be left out.",
    "incomplete-year": "The catch of an incomplete year had to be estimated.",
    "catch-filled": "Some catches had to be filled in.",
}
# The factors that the intervals of B/Bmsy and MSY may span. Ten is the SPiCT guidelines' limit. With real indices
# B/Bmsy's is seldom under nine.
_HIGH_SPAN, _MEDIUM_SPAN = 10.0, 13.0
_HIGH_MSY_SPAN = 5.0
_HIGH_YEARS = 20
_CLEARLY_SMALL = 0.7
_NOISY = 0.7
_ENDLESS = 1000.0


@dataclass(frozen=True)
class Confidence:
    """`reasons` are sentences, the chief first. `doubts` are the warnings that make it low."""

    level: Literal["high", "medium", "low"]
    reasons: Sequence[str]
    doubts: Sequence[Caveat] = ()


def confidence_in(
    fit: Fit, uncertainty: Uncertainty, calibrated: bool, warnings: Sequence[Caveat]
) -> Confidence:
    """`warnings` are those about the data, from outside the fit."""
    assert fit.series is not None
    if fit.status_assumed:
        reason = "Catch alone cannot show how the stock is doing, so the answer rests on what you stated."
        return Confidence("low", [reason], fit.reasons)
    doubts = [warning for warning in warnings if warning.code in _LOWERING]
    doubts += [doubt for doubt in fit.reasons if doubt.code.endswith("-contradicted")]
    doubts += [doubt for code in _UNALLOWED for doubt in fit.reasons if doubt.code == code]
    doubts += [doubt for doubt in fit.reasons if not calibrated and doubt not in doubts]
    doubts += _noisy_index(fit)
    span, years = uncertainty.span("b_bmsy"), int(indexed_years(fit.series).sum())
    if np.isnan(span):
        doubts.append(Caveat("no-intervals", f"The estimator '{fit.options.estimator}' gives no intervals."))
    elif span > _MEDIUM_SPAN:
        doubts.append(Caveat("wide-status", _why_wide(fit, span, years)))
    if abs((status_values(fit)["p_overfished"] or 0) - 0.5) < LEANING - 0.5:
        doubts.append(Caveat("unclear-status", "The data cannot tell whether the stock is overfished."))
    if doubts:
        return Confidence("low", [_LOWERING.get(doubt.code, doubt.cause) for doubt in doubts], doubts)
    codes = {warning.code for warning in (*warnings, *fit.estimate.report.warnings)}
    limits = {reason: code in codes for code, reason in _LIMITING.items()} | {
        _why_wide(fit, span, years): span > _HIGH_SPAN,
        "The intervals assume that the model is right.": not calibrated,
        "MSY is only roughly known.": uncertainty.span("msy") > _HIGH_MSY_SPAN,
        f"The index covers only {years} years.": years < _HIGH_YEARS,
    }
    if reasons := [reason for reason, applies in limits.items() if applies]:
        return Confidence("medium", reasons)
    return Confidence("high", [f"The data show how the stock responded to fishing over {years} years."])


def _why_wide(fit: Fit, span: float, years: int) -> str:
    factor = number_text(span**0.5, 1 if span > 25 else 2) if span < _ENDLESS else "many"
    width = f"B/Bmsy could be {factor} times larger or smaller"
    if fit.values["b_bmsy"] * span**0.5 < _CLEARLY_SMALL:
        return f"The stock is clearly too small, but {width}."
    if years < _HIGH_YEARS:
        cause = f"The index covers only {years} years"
    else:
        cause = "The effect of fishing is only roughly known"
    return f"{cause}, so {width}."


def _noisy_index(fit: Fit) -> list[Caveat]:
    assert fit.series is not None
    indices = {index.name: index for index in fit.series.indices}
    scatter = {
        name: float(np.nanstd(np.log(indices[name].values / fitted)[indices[name].observed]))
        for name, fitted in fitted_values(fit).items()
        if name in indices and indices[name].observed.any()
    }
    if min(scatter.values(), default=0) <= _NOISY:
        return []
    cause = (
        f"The index jumps about: in a typical year it is {np.exp(min(scatter.values())):.1f} times higher or lower "
        "than the model expects."
    )
    remedy = "Check how the index was measured, or standardise it from logbooks (`cpue`)."
    return [Caveat("noisy-index", cause, remedy, [indices[name].label for name in scatter])]
