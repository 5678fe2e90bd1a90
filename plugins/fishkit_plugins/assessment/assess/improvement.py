"""What would most improve an answer: only what `assess` can take, and what narrows this stock's intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from fishkit import Context, Depletion, Fit, PriorTable, Resilience
from fishkit_plugins.assessment.assess.assessment import Assessment, reassess
from fishkit_plugins.assessment.assess.confidence import Confidence
from fishkit_plugins.assessment.assess.sensitivity import ANSWERS, Case, fitted_indices

# The least narrowing worth asking for, as a fall in the logarithm of the intervals' spans.
_WORTHWHILE = 0.05
# How closely a good survey knows its own catchability.
_SURVEY_FACTOR = 1.5
# The remedies of these ask for the same knowledge as is weighed here.
_NO_REMEDY = ("few-years", "not-converged")
MORE_YEARS = "Keep recording the catch and the index in the same way, and assess again each year."


def improvement(base: Assessment, cases: Sequence[Case], confidence: Confidence, context: Context) -> str:
    """A whole sentence. A fault in the data comes before any knowledge that could be added."""
    if base.fit.status_assumed:
        return "Record the fishing effort, or survey the stock, every year, and add that to the file."
    if any(doubt.code == "indices-disagree" for doubt in confidence.doubts):
        return "Leave out the index that does not follow the stock (`columns.ignore`)."
    if remedies := [d.remedy for d in confidence.doubts if d.remedy and d.code not in _NO_REMEDY]:
        return remedies[0]
    offers = {
        f"Say how fished the stock was in {base.series.years[0]} (`start`).": "start",
        "Give the species' `resilience`, which FishBase lists.": "resilience",
    }
    gains = {text: _narrowing(base.fit, _likeliest(base, cases, key)) for text, key in offers.items()}
    if max(gains.values()) > _WORTHWHILE:
        return max(gains, key=gains.__getitem__)
    return _absolute_survey(base, context) or MORE_YEARS


def _likeliest(base: Assessment, cases: Sequence[Case], key: str) -> Assessment | None:
    """The case that the user would most likely state, if they have not stated it yet."""
    values = base.fit.values
    if getattr(base.options, key) or {"start": "B0_K", "resilience": "r"}[key] in base.options.parameters:
        return None

    def distance(case: Case) -> float:
        if key == "start":
            return abs(sum(Depletion(case.variant.value)) / 2 - values.get("B0_K", 1.0))
        # Schaefer's r, in which resilience is stated, is twice Fmsy.
        return abs(float(np.log(Resilience(case.variant.value).range).mean()) - math.log(2 * values["fmsy"]))

    own = [case for case in cases if case.variant.assumption == key]
    return min(own, key=distance).found if own else None


def _absolute_survey(base: Assessment, context: Context) -> str | None:
    """Tries knowing the catchability of the latest index, which is as good as knowing the stock's weight."""
    indices, known = fitted_indices(base), base.options.parameters
    if not indices or any(name == "q" or name.startswith("q_") for name in known):
        return None
    index = max(indices, key=lambda each: (np.flatnonzero(each.observed)[-1], each.survey, each.name))
    name = f"q_{index.name.removeprefix('index_')}"
    if not (q := base.fit.parameters.get(name, base.fit.parameters.get("q", math.nan))) > 0:
        return None
    options = base.options.changed(
        parameters={**known, name: PriorTable(min=q / _SURVEY_FACTOR, max=q * _SURVEY_FACTOR)}
    )
    if _narrowing(base.fit, reassess(base.series, options, context, base.fit)) <= _WORTHWHILE:
        return None
    return "Add a survey that estimates the total weight of the stock, and give its `q` in `parameters`."


def _narrowing(fit: Fit, other: Assessment | None) -> float:
    gain = _log_span(fit) - _log_span(other.fit) if other else 0.0
    return gain if math.isfinite(gain) else 0.0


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
