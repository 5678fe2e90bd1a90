"""The `assess` step."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from fishkit import (
    CatchSeries,
    Caveat,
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
from fishkit_plugins.assessment.assess.answer import answer
from fishkit_plugins.assessment.assess.catch import advised_catch
from fishkit_plugins.assessment.assess.confidence import Confidence, confidence_in
from fishkit_plugins.assessment.assess.creep import creep_result
from fishkit_plugins.assessment.assess.options import AssessOptions
from fishkit_plugins.assessment.fitting.step import finished, judged_fit
from fishkit_plugins.assessment.management.catch_options import catch_options
from fishkit_plugins.assessment.management.next_catch import catch_from_series
from fishkit_plugins.assessment.overview import stock_overview

# The calibrated intervals already allow for other reasons to doubt a fit.
_ALLOWED_FOR = ("one-way-trip", "no-effort-contrast", "late-index")
_EMPTY_TABLES = {"intervals": ["name", "estimate", "lower", "upper"], "trajectory": ["year", "biomass", "f"]}


class AssessStep(StepKind):
    """The best answer that the data allow: status, MSY, next year's catch, and how sure they are."""

    name = "assess"
    options = AssessOptions
    provides = (Fit,)

    def check(self, options: AssessOptions, context: Context) -> None:
        _fit_options(options, context)

    def run(self, options: AssessOptions, context: Context) -> Result:
        series, chosen = context.take(options.data, CatchSeries), _fit_options(options, context)
        try:
            fit, uncertainty = judged_fit(_timed(series), chosen, context)
            fit.vouch("The fit")
        except StepError as error:
            return _from_index_alone(series, error, context)
        with np.errstate(all="ignore"):
            confidence = confidence_in(fit, uncertainty, options)
            verdict = "doubtful" if confidence.level == "low" else "usable"
            fit = replace(fit, verdict=verdict, reasons=confidence.doubts)  # type: ignore[arg-type]
            notes = [note for note in uncertainty.notes if note.code not in _ALLOWED_FOR]
            fitted = finished(fit, replace(uncertainty, notes=notes), context)
            advised, basis = advised_catch(fit, fitted.values, context.registry)
            creep = creep_result(fit, context)
            tables = {"options": catch_options(fit, advised, context.rng), **creep.tables}
        return answer(fitted, series, confidence, advised, basis, replace(creep, tables=tables))

    def overview(self, groups: pd.DataFrame, by: list[str]) -> Result | None:
        return stock_overview(groups, by)


def _fit_options(options: AssessOptions, context: Context) -> FitOptions:
    """Asks for whatever the data's estimator cannot do without."""
    registry = context.registry
    chosen = options.for_fit(context.take(options.data, CatchSeries), registry)
    estimator = registry.get(Estimator, chosen.estimator)
    if mistakes := list(estimator.mistakes(registry.get(GrowthModel, chosen.model), chosen)):
        # A column that may be the index comes before any question about catch alone.
        unused = context.outcome(str(options.data)).result.product(Mistake)
        raise InputError(*([unused] if unused else mistakes))
    return chosen


def _timed(series: CatchSeries) -> CatchSeries:
    """A discrete model takes an index as of the year's start, but catch per unit effort is the year's mean."""
    if series.effort is None:
        return series
    indices = [
        replace(index, timing="mean")
        if index.timing is None and np.allclose(index.values, series.cpue(), atol=0, equal_nan=True)
        else index
        for index in series.indices
    ]
    return replace(series, indices=indices)


def _from_index_alone(series: CatchSeries, error: StepError, context: Context) -> Result:
    advised = catch_from_series(series, context.registry, buffer=True)
    if advised.catch is None:
        raise error
    cause, _, remedy = str(error).partition(". ")
    doubt = Caveat("no-model", f"No model could be fitted. {error}")
    confidence = Confidence("low", [f"No model could be fitted. {cause}."], remedy, [doubt])
    tables = {name: pd.DataFrame(columns=columns) for name, columns in _EMPTY_TABLES.items()}
    options = Result(tables={"options": catch_options(None, advised)})
    return answer(Result(tables=tables, warnings=[doubt]), series, confidence, advised, "index", options)
