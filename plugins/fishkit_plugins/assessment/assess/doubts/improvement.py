"""What would most improve an answer: only what `assess` can take, and what narrows this stock's intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from fishkit import Caveat, Context, Estimator, Fit
from fishkit_plugins.assessment.assess.assessment import Assessment
from fishkit_plugins.assessment.assess.doubts.confidence import Confidence
from fishkit_plugins.assessment.assess.doubts.sensitivity import ANSWERS, Case
from fishkit_plugins.assessment.assess.options import AS_PARAMETER

# The least narrowing worth asking for, as a fall in the logarithm of the intervals' spans.
_WORTHWHILE = 0.03
_OWN_METHOD = "Use the recommended method, which fits the index and says how sure it is (`estimator`)."
_REMEDIES = {
    "indices-disagree": "Leave out the index that does not follow the stock (`columns.ignore`).",
    "poor-fit": "If the gear or the way of recording changed in some year, give that year (`breaks`).",
    "no-intervals": _OWN_METHOD,
    "recent-zero": "Replace the zero in the index with a small number, or with a blank.",
}
# Faults in the data or in what was stated. Other doubts ask for the same knowledge as is weighed here.
_CURABLE = ("outlier", "stale-index", "noisy-index", "sample-catch", "one-gear-of-several")
_SURVEY = "Measure the stock's total weight with a survey (`parameters.q`)."
MORE_YEARS = "Keep recording the catch and the index in the same way, and assess again each year."


def improvement(base: Assessment, cases: Sequence[Case], confidence: Confidence, context: Context) -> str:
    """A whole sentence. A fault in the data comes before any knowledge that could be added."""
    if base.fit.status_assumed and base.options.estimator and base.series.indices:
        return _OWN_METHOD
    if base.fit.status_assumed:
        return "Record the fishing effort, or survey the stock, every year, and add that to the file."
    if remedies := [_REMEDIES.get(d.code, d.remedy) for d in confidence.doubts if _is_curable(d)]:
        return remedies[0]
    offers = {
        f"Say how fished the stock was in {base.series.years[0]} (`start`).": "start",
        "Look up in FishBase how fast the species recovers (`resilience`).": "resilience",
    }
    gains = {text: _narrowing(base, cases, key) for text, key in offers.items()}
    if max(gains.values()) > _WORTHWHILE:
        return max(gains, key=gains.__getitem__)
    # Knowing the stock's weight fixes its scale, which an index alone never does.
    takes_q = "q" in context.registry.get(Estimator, base.fit.options.estimator).parameter_names(
        base.fit.model
    )
    has_q = any(name.partition("_")[0] == "q" for name in base.options.parameters)
    return _SURVEY if takes_q and not has_q else MORE_YEARS


def _is_curable(doubt: Caveat) -> bool:
    curable = doubt.code in _CURABLE or doubt.code.endswith("-contradicted")
    return doubt.code in _REMEDIES or (curable and bool(doubt.remedy))


def _narrowing(base: Assessment, cases: Sequence[Case], key: str) -> float:
    """The mean over what the user might state, if they have not stated it yet."""
    if getattr(base.options, key) or AS_PARAMETER[key] in base.options.parameters:
        return 0.0
    spans = [_log_span(case.found.fit) for case in cases if case.variant.assumption == key]
    return float(np.nan_to_num(_log_span(base.fit) - np.mean(spans))) if spans else 0.0


def _log_span(fit: Fit) -> float:
    """The mean over the three answers of ln(upper/lower), or NaN for an estimator that gives no limits."""
    if set(ANSWERS) <= set(fit.estimate.intervals):
        limits = np.array([fit.estimate.intervals[name][1:] for name in ANSWERS])
    elif fit.estimate.draws:
        drawn = fit.estimate.draws.quantities(fit.model)
        limits = np.array([np.nanquantile(drawn[name], [0.025, 0.975]) for name in ANSWERS])
    else:
        return math.nan
    spans = np.diff(np.log(limits))
    return float(spans[np.isfinite(spans)].mean()) if np.isfinite(spans).any() else math.nan
