"""The `assess` step."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishkit import (
    CatchSeries,
    Context,
    Estimator,
    Fit,
    FitOptions,
    GrowthModel,
    InputError,
    Mistake,
    Result,
    StepError,
    StepKind,
)
from fishkit_plugins.assessment.assess.assessment import Assessment, usable_series
from fishkit_plugins.assessment.assess.findings import from_index, from_model
from fishkit_plugins.assessment.assess.options import AssessOptions
from fishkit_plugins.assessment.assess.update.changes import previous_of
from fishkit_plugins.assessment.assess.words.answer import answer
from fishkit_plugins.assessment.fitting.keys import estimator_mistakes
from fishkit_plugins.assessment.fitting.step import finished, judged_fit
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty
from fishkit_plugins.assessment.management.support import why_unsupported
from fishkit_plugins.assessment.overview import stock_overview


class AssessStep(StepKind):
    """The best answer that the data allow: status, MSY, next year's catch, and how sure they are."""

    name = "assess"
    options = AssessOptions
    provides = (Fit,)

    def check(self, options: AssessOptions, context: Context) -> None:
        series = context.take(options.data, CatchSeries)
        _fit_options(options, series, context)
        previous_of(options, series, context)

    def run(self, options: AssessOptions, context: Context) -> Result:
        given = context.take(options.data, CatchSeries)
        series, set_aside = usable_series(given, options)
        chosen = _fit_options(options, series, context)
        fit, uncertainty = None, Uncertainty()
        with np.errstate(all="ignore"):
            try:
                fit, uncertainty = judged_fit(series, chosen, context)
                base = _supported(fit, options, context)
            except StepError as error:
                fitted = finished(fit, uncertainty, context) if fit and fit.verdict != "invalid" else None
                found = from_index(series, given, options, fitted, error, context)
            else:
                found = from_model(base, uncertainty, given, set_aside, context)
        return answer(found, given, set_aside, options)

    def overview(self, groups: pd.DataFrame, by: list[str]) -> Result | None:
        return stock_overview(groups, by)


def _fit_options(options: AssessOptions, series: CatchSeries, context: Context) -> FitOptions:
    """Asks for whatever the estimator cannot do without."""
    registry = context.registry
    chosen = options.for_fit(series, registry)
    estimator = registry.get(Estimator, chosen.estimator)
    if mistakes := list(estimator_mistakes(chosen, estimator, registry.get(GrowthModel, chosen.model))):
        # A column that may be the index comes before any question about catch alone.
        unused = context.outcome(str(options.data)).result.product(Mistake)
        raise InputError(*([unused] if unused else mistakes))
    if estimator.capabilities.needs_index and not series.indices:
        cause = f"{estimator.name} needs effort or an index."
        remedy = "Add one to the file, or remove `estimator`."
        raise InputError(Mistake(cause, key="estimator", code="no-index", remedy=remedy))
    return chosen


def _supported(fit: Fit, options: AssessOptions, context: Context) -> Assessment:
    """Raises StepError if the fit can set no catch. A model's own intervals do not guard against a wild fit."""
    if fit.verdict == "invalid":
        raise StepError(fit.reasons[0].cause, code=fit.reasons[0].code, remedy=fit.reasons[0].remedy)
    base = Assessment.of(fit, options)
    can = context.registry.get(Estimator, fit.options.estimator).capabilities
    guarded = can.estimates and not (can.calibrated or can.assumes_status)
    if guarded and (why := why_unsupported(base.advice.catch, base.series.catch[-1], fit)):
        raise StepError(
            f"The fit by {options.estimator} {why}.", code="wild-fit", remedy="Remove `estimator`."
        )
    return base
