"""The `assess` step."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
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
from fishkit_plugins.assessment.assess import story
from fishkit_plugins.assessment.assess.answer import Findings, answer, joined
from fishkit_plugins.assessment.assess.assessment import Assessment, usable_series
from fishkit_plugins.assessment.assess.changes import changes, previous_of
from fishkit_plugins.assessment.assess.confidence import Confidence, confidence_in
from fishkit_plugins.assessment.assess.conflict import conflict_warnings
from fishkit_plugins.assessment.assess.effort import advised_effort
from fishkit_plugins.assessment.assess.improvement import MORE_YEARS, improvement
from fishkit_plugins.assessment.assess.options import AssessOptions
from fishkit_plugins.assessment.assess.previous import data_tables
from fishkit_plugins.assessment.assess.sensitivity import sensitivity_cases, sensitivity_tables
from fishkit_plugins.assessment.fitting.keys import estimator_mistakes
from fishkit_plugins.assessment.fitting.status import about
from fishkit_plugins.assessment.fitting.step import finished, judged_fit
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty
from fishkit_plugins.assessment.management.catch_options import catch_options
from fishkit_plugins.assessment.management.next_catch import NextCatch, catch_from_series
from fishkit_plugins.assessment.management.outlook import outlook
from fishkit_plugins.assessment.management.support import why_unsupported
from fishkit_plugins.assessment.overview import stock_overview

RULE = "assess-advice"
# Calibrated intervals already allow for these reasons to doubt a fit.
_ALLOWED_FOR = ("one-way-trip", "no-effort-contrast", "late-index")
_EMPTY_TABLES = {"intervals": ["name", "estimate", "lower", "upper"], "trajectory": ["year", "biomass", "f"]}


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
        with np.errstate(all="ignore"):
            try:
                fit, uncertainty = judged_fit(series, chosen, context)
                base = _supported(fit, options, context)
            except StepError as error:
                found = _from_index_alone(series, given, options, error, context)
            else:
                found = _from_model(base, uncertainty, given, set_aside, context)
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
        cause, remedy = (
            f"{estimator.name} needs effort or an index.",
            "Add one to the file, or remove `estimator`.",
        )
        raise InputError(Mistake(cause, key="estimator", code="no-index", remedy=remedy))
    return chosen


def _supported(fit: Fit, options: AssessOptions, context: Context) -> Assessment:
    """Raises StepError if the fit can set no catch. A model's own intervals do not guard against a wild fit."""
    if fit.verdict == "invalid":
        raise StepError(fit.reasons[0].cause, code=fit.reasons[0].code, remedy=fit.reasons[0].remedy)
    base, can = (
        Assessment.of(fit, options),
        context.registry.get(Estimator, fit.options.estimator).capabilities,
    )
    guarded = can.estimates and not (can.calibrated or can.assumes_status)
    if guarded and (why := why_unsupported(base.advice.catch, base.series.catch[-1], fit)):
        raise StepError(
            f"The fit by {options.estimator} {why}.", code="wild-fit", remedy="Remove `estimator`."
        )
    return base


def _from_model(
    base: Assessment,
    uncertainty: Uncertainty,
    given: CatchSeries,
    set_aside: Sequence[Caveat],
    context: Context,
) -> Findings:
    advice, series, data = base.advice, base.series, context.outcome(str(base.options.data)).result
    calibrated = context.registry.get(Estimator, base.fit.options.estimator).capabilities.calibrated
    cases = sensitivity_cases(base, given, context)
    conflicts = conflict_warnings(base, cases)
    confidence = confidence_in(base.fit, uncertainty, calibrated, [*conflicts, *data.warnings, *set_aside])
    verdict = "doubtful" if confidence.level == "low" else "usable"
    fit = replace(base.fit, verdict=verdict, reasons=confidence.doubts)  # type: ignore[arg-type]
    notes = [note for note in uncertainty.notes if not (calibrated and note.code in _ALLOWED_FOR)]
    advised = _beside_last_catch(NextCatch(RULE, advice.catch, base.year), given, series)
    ahead, bridge = outlook(fit, context.seed, advice.catch, advised=True), changes(base, given, context)
    unreported = _unreported(base, data)
    own = Result(
        {
            "basis": advice.basis,
            "closed": advice.closed,
            "caution": base.options.caution,
            "calibrated": calibrated,
        }
        | {"catch_at_fmsy": advice.catch_at_fmsy},
        {"options": catch_options(fit, advised, context.seed), **sensitivity_tables(base, cases)},
        [*conflicts, *_cautions(base, calibrated)],
    )
    details = joined(
        finished(fit, replace(uncertainty, notes=notes), context),
        ahead,
        own,
        advised_effort(base, ahead.values["effort_multiplier"]),
        bridge,
        unreported,
    )
    remarks = [
        " ".join([story.why(base, advised), *unreported.summary]),
        *bridge.summary,
        " ".join([*ahead.summary, *story.what_would_change(base, cases)]),
    ]
    better = improvement(base, cases, confidence, context)
    return Findings(
        details, advised, confidence, better, remarks, list(story.effort(base, advised, details.values))
    )


def _beside_last_catch(advised: NextCatch, given: CatchSeries, screened: CatchSeries) -> NextCatch:
    """The catch that the advice is compared with is the last one that was believed."""
    last = np.flatnonzero(given.catch == screened.catch)[-1]
    return replace(advised, last_catch=float(given.catch[last]), last_year=int(given.years[last]))


def _cautions(base: Assessment, calibrated: bool) -> Iterator[Caveat]:
    if not (calibrated or base.fit.status_assumed or base.fit.draws is None):
        yield Caveat(
            "model-intervals",
            f"The intervals and risks are the model's own: {base.fit.options.estimator} makes no allowance for the "
            "model being wrong, so they are likely to be too narrow.",
            "Compare the answer without `estimator`.",
        )
    if base.advice.plenty:
        yield story.ABOVE_MSY


def _unreported(base: Assessment, data: Result) -> Result:
    """A limit set at the whole advice would be overshot by all that goes unreported."""
    if "recorded" not in data.tables or not base.advice.catch:
        return Result()
    rows, recorded = data_tables(data)
    shares = (recorded["catch"] / rows["catch"]).dropna()
    if shares.empty or np.isclose(share := shares.iloc[-1], 1):
        return Result()
    landed = base.advice.catch * share
    sentence = (
        "The advice includes the catch that goes unreported. If that goes on, keep the recorded catch to "
        f"{about(landed, base.series)}."
    )
    return Result({"recorded_catch": landed}, summary=[sentence])


def _from_index_alone(
    series: CatchSeries, given: CatchSeries, options: AssessOptions, error: StepError, context: Context
) -> Findings:
    advised = catch_from_series(
        series, context, buffer=True, last_limit=options.last_limit, max_catch=options.max_catch
    )
    if advised.catch is None:
        raise error
    advised = _beside_last_catch(advised, given, series)
    doubt = Caveat("no-model", f"No model could be used. {error.cause}", error.remedy)
    tables = {name: pd.DataFrame(columns=columns) for name, columns in _EMPTY_TABLES.items()}
    details = Result({"basis": "index"}, {**tables, "options": catch_options(None, advised)}, [doubt])
    why = "The advice moves the recent catch with the trend of the index, and takes off a fifth for safety."
    return Findings(
        details, advised, Confidence("low", [doubt.cause], [doubt]), error.remedy or MORE_YEARS, [why]
    )
