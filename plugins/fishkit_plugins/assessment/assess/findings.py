"""Everything that an assessment finds, from its model or, failing that, from its index."""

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
    Result,
    StepError,
    years_text,
)
from fishkit_plugins.assessment.assess.assessment import Assessment
from fishkit_plugins.assessment.assess.doubts.confidence import Confidence, confidence_in
from fishkit_plugins.assessment.assess.doubts.conflict import conflict_warnings
from fishkit_plugins.assessment.assess.doubts.improvement import MORE_YEARS, improvement
from fishkit_plugins.assessment.assess.doubts.sensitivity import sensitivity_cases, sensitivity_tables
from fishkit_plugins.assessment.assess.effort import advised_effort
from fishkit_plugins.assessment.assess.options import AssessOptions
from fishkit_plugins.assessment.assess.update.changes import changes
from fishkit_plugins.assessment.assess.update.previous import data_tables
from fishkit_plugins.assessment.assess.words import story
from fishkit_plugins.assessment.assess.words.answer import Findings, joined
from fishkit_plugins.assessment.fitting.status import about
from fishkit_plugins.assessment.fitting.step import finished
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty
from fishkit_plugins.assessment.management.catch_options import catch_options
from fishkit_plugins.assessment.management.next_catch import NextCatch, catch_from_series
from fishkit_plugins.assessment.management.outlook import outlook

RULE = "assess-advice"
# Calibrated intervals already allow for these reasons to doubt a fit.
_ALLOWED_FOR = ("one-way-trip", "no-effort-contrast", "late-index")
_EMPTY_TABLES = {"intervals": ["name", "estimate", "lower", "upper"], "trajectory": ["year", "biomass", "f"]}


def from_model(
    base: Assessment,
    uncertainty: Uncertainty,
    given: CatchSeries,
    set_aside: Sequence[Caveat],
    context: Context,
) -> Findings:
    advice, series, data = base.advice, base.series, context.outcome(str(base.options.data)).result
    calibrated = context.registry.get(Estimator, base.fit.options.estimator).capabilities.calibrated
    cases = sensitivity_cases(base, given, context)
    faults = [*conflict_warnings(base, cases), *_empty_handed(series)]
    confidence = confidence_in(base.fit, uncertainty, calibrated, [*faults, *data.warnings, *set_aside])
    verdict = "doubtful" if confidence.level == "low" else "usable"
    fit = replace(base.fit, verdict=verdict, reasons=confidence.doubts)  # type: ignore[arg-type]
    notes = [note for note in uncertainty.notes if not (calibrated and note.code in _ALLOWED_FOR)]
    advised = _beside_last_catch(NextCatch(RULE, advice.catch, base.year), given, series)
    ahead, bridge = outlook(fit, context.seed, advice.catch, advised=True), changes(base, given, context)
    unreported = _unreported(base, data)
    values = {"basis": advice.basis, "closed": advice.closed, "catch_at_fmsy": advice.catch_at_fmsy}
    own = Result(
        values | {"caution": base.options.caution, "calibrated": calibrated},
        {"options": catch_options(fit, advised, context.seed), **sensitivity_tables(base, cases)},
        [*faults, *_cautions(base, calibrated)],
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


def _empty_handed(series: CatchSeries) -> Iterator[Caveat]:
    """A fit on the log scale passes over a zero, which in the last years may be the news that matters most."""
    fished = (series.catch > 0) | (series.effort is not None and series.effort > 0)
    for index in series.indices:
        if (zeros := ((index.values == 0) & (fished | index.survey))[-2:]).any():
            cause = (
                f"'{index.label}' is zero in {years_text(series.years[-2:][zeros])}, and the model cannot use a "
                "zero. If almost nothing was found, the stock is much smaller than this answer says."
            )
            remedy = "Enter a small number in that case, or a blank if nothing was measured."
            yield Caveat("recent-zero", cause, remedy, [index.label], leads=True)


def _cautions(base: Assessment, calibrated: bool) -> Iterator[Caveat]:
    if not (calibrated or base.fit.status_assumed or base.fit.draws is None):
        yield Caveat(
            "model-intervals",
            f"The intervals and risks are the model's own: {base.fit.options.estimator} makes no allowance for the "
            "model being wrong, so they are likely to be too narrow.",
            "Compare the answer without `estimator`.",
        )
    if base.advice.plenty:
        yield story.above_msy(base)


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


def from_index(
    series: CatchSeries,
    given: CatchSeries,
    options: AssessOptions,
    fitted: Result | None,
    error: StepError,
    context: Context,
) -> Findings:
    """`error` says why no model can set the catch. It is raised again if the index cannot either."""
    advised = catch_from_series(
        series, context, buffer=True, last_limit=options.last_limit, max_catch=options.max_catch
    )
    if advised.catch is None or not advised.last_catch > 0:
        raise error
    advised = _beside_last_catch(advised, given, series)
    doubt = Caveat("no-model", error.cause, error.remedy)
    unused = [
        key for key in ("caution", "previous") if getattr(options, key) != getattr(AssessOptions(), key)
    ]
    warnings = [doubt, *(Caveat("key-unused", f"Without a model, `{key}` has no effect.") for key in unused)]
    empty = Result(tables={name: pd.DataFrame(columns=columns) for name, columns in _EMPTY_TABLES.items()})
    details = joined(
        fitted or empty, Result({"basis": "index"}, {"options": catch_options(None, advised)}, warnings)
    )
    why = (
        "No model could set the catch, so the advice moves the last catch with the trend of the index, and takes "
        "off a fifth for safety."
    )
    return Findings(
        details, advised, Confidence("low", [doubt.cause], [doubt]), error.remedy or MORE_YEARS, [why]
    )
