"""The `fit` step: any estimator, with a verdict and intervals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fishkit import (
    Capabilities,
    CatchSeries,
    Caveat,
    Context,
    Estimator,
    Fit,
    FitOptions,
    GrowthModel,
    Mistake,
    Registry,
    Result,
    Selector,
    StepKind,
    TrueAbundance,
    years_text,
)
from fishkit_plugins.assessment.fits import make_fit
from fishkit_plugins.assessment.fitting.keys import (
    estimator_mistakes,
    require_indices,
    require_obedience,
    unused_inputs,
)
from fishkit_plugins.assessment.fitting.result import fit_result
from fishkit_plugins.assessment.intervals.bootstrap import require_room
from fishkit_plugins.assessment.intervals.choice import uncertainty_of
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty
from fishkit_plugins.assessment.overview import stock_overview
from fishkit_plugins.assessment.validation.verdict import judge


class FitStep(StepKind):
    """Fits a surplus-production model, and says how far it can be trusted."""

    name = "fit"
    options = FitOptions
    selector = Selector("estimator", Estimator)
    provides = (Fit,)

    def mistakes(self, options: FitOptions, registry: Registry) -> Iterator[Mistake]:
        estimator, model = (
            registry.get(Estimator, options.estimator),
            registry.get(GrowthModel, options.model),
        )
        return estimator_mistakes(options, estimator, model)

    def run(self, options: FitOptions, context: Context) -> Result:
        series = context.take(options.data, CatchSeries) if options.data else None
        return finished(*judged_fit(series, options, context), context)

    def overview(self, groups: pd.DataFrame, by: list[str]) -> Result | None:
        return stock_overview(groups, by)


def judged_fit(series: CatchSeries | None, options: FitOptions, context: Context) -> tuple[Fit, Uncertainty]:
    """A fit with its verdict and intervals."""
    estimator = context.registry.get(Estimator, options.estimator)
    if series is not None:
        model = context.registry.get(GrowthModel, options.model)
        require_indices(options, estimator.parameter_names(model), series)
        require_room(options, series)
    fit = make_fit(series, options, context)
    if fit.verdict == "invalid":
        return fit, Uncertainty()
    with np.errstate(all="ignore"):
        return _judged(fit, estimator.capabilities, context)


def finished(fit: Fit, uncertainty: Uncertainty, context: Context) -> Result:
    """The result, with its products for later steps."""
    with np.errstate(all="ignore"):
        result = fit_result(fit, uncertainty)
    truth = context.outcome(fit.options.data).result.product(TrueAbundance) if fit.options.data else None
    return replace(result, products=[fit, uncertainty, *filter(None, [truth])])


def _judged(fit: Fit, capabilities: Capabilities, context: Context) -> tuple[Fit, Uncertainty]:
    require_obedience(fit)
    uncertainty = uncertainty_of(fit, capabilities.estimates, context)
    reasons, notes = judge(fit, uncertainty, capabilities.estimates)
    reasons = [*_doubts_from_data(fit, capabilities, context), *reasons]
    notes = [*uncertainty.notes, *notes, *unused_inputs(fit, capabilities, context)]
    fit = replace(fit, verdict="doubtful" if reasons else "usable", reasons=reasons, draws=uncertainty.draws)
    return fit, replace(uncertainty, notes=notes)


def _doubts_from_data(fit: Fit, capabilities: Capabilities, context: Context) -> Iterator[Caveat]:
    """Part of a year's catch, or of a fishery's, looks like light fishing."""
    source, series = fit.options.data, fit.series
    if source is None or series is None:
        return
    said = {warning.code for warning in context.outcome(source).result.warnings}
    by_parts = capabilities.within_year and series.catch_detail is not None
    if (series.incomplete or "incomplete-year" in said) and not by_parts:
        which = years_text(series.incomplete) if series.incomplete else "one year"
        yield Caveat(
            "incomplete-year",
            f"The data cover only part of {which}, which can change the status.",
            "Complete that, or leave it out with `years`.",
        )
    if "sample-catch" in said:
        yield Caveat(
            "sample-catch",
            "The catch is a survey's, not the fishery's, so MSY is far too small.",
            f"Give {source} a `total_catch`.",
        )
