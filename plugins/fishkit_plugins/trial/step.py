"""The `trial` step."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

from fishkit import (
    Caveat,
    Context,
    EffortModel,
    Fishery,
    Fit,
    InputError,
    Mistake,
    RandomNumbers,
    Records,
    Registry,
    Result,
    StepKind,
    TrueAbundance,
    list_text,
    number_text,
)
from fishkit_plugins.trial.logbooks import logbooks
from fishkit_plugins.trial.options import REPLICATES, TrialOptions
from fishkit_plugins.trial.refits import Simulator, fit_sample
from fishkit_plugins.trial.result import trial_result
from fishkit_plugins.trial.truths import FitTruth, PopulationTruth


class TrialStep(StepKind):
    """Tests estimators on data simulated from a known truth."""

    name = "trial"
    options = TrialOptions

    def mistakes(self, options: TrialOptions, registry: Registry) -> Iterable[Mistake]:
        return options.misplaced()

    def run(self, options: TrialOptions, context: Context) -> Result:
        made = context.outcome(str(options.truth)).result
        fit, fishery = made.product(Fit), made.product(Fishery)
        if (fit is None and fishery is None) != options.on_logbooks:
            remedy = (
                "Remove this key." if options.cpue else "Name the step that turns each logbook into a series."
            )
            raise InputError(
                Mistake("`cpue` goes with an agent-based truth.", key="cpue", code="cpue-step", remedy=remedy)
            )
        if fishery is not None:
            truths, setting = _from_population(fishery, options, context)
        else:
            truths, setting = (
                _from_logbooks(options, context) if fit is None else _from_fit(fit, options, context)
            )
        replicates = context.map(partial(fit_sample, options.fits or []), enumerate(truths), "Replicates")
        return trial_result(replicates, setting)


def _from_population(
    fishery: Fishery, options: TrialOptions, context: Context
) -> tuple[Sequence[Simulator], Result]:
    seed, count = int(context.rng.integers(2**63)), options.replicates or REPLICATES
    truths = [
        PopulationTruth(options, fishery, RandomNumbers(seed, range(i, i + 1), 1)) for i in range(count)
    ]
    errors = _errors(options, options.observation_error, options.process_error)
    summary = [
        f"{count:,} data sets were simulated from {options.truth}, each with a past of its own"
        f"{f', and with {errors}' if errors else ''}. The true B/Bmsy is that of the spawning stock."
    ]
    return truths, Result(summary=summary)


def _from_fit(fit: Fit, options: TrialOptions, context: Context) -> tuple[Sequence[Simulator], Result]:
    effort = context.take(options.effort, EffortModel) if options.effort else None
    truth, count = FitTruth.of(fit, options, effort), options.replicates or REPLICATES
    warnings = [*effort.caveats(truth.years)] if effort else []
    if fit.verdict == "doubtful":
        cause = f"{options.truth} is doubtful, so the simulated stock may be unlike yours."
        warnings.append(Caveat("doubtful-truth", cause, "Try other truths too."))
    observation = max(float(index.sd) for index in (*truth.indices, truth.cpue) if index)
    values = {"true_msy": truth.stock.msy[0], "true_fmsy": truth.stock.fmsy[0]}
    values |= {"observation_error": observation, "process_error": truth.stock.process_sd[0]}
    summary = [
        f"{count:,} data sets of {len(truth.years)} years were simulated from {options.truth} "
        f"(MSY {number_text(values['true_msy'])}) under {options.effort or 'its own fishing history'}, "
        f"with {_errors(options, observation, values['process_error']) or 'no error'}."
    ]
    if fit.options.estimator != "given" and options.truth not in (options.fits or ()):
        summary.append(f"{options.truth} itself was not tried. To include it, list it in `fits`.")
    return [truth] * count, Result(values, warnings=warnings, summary=summary)


def _errors(options: TrialOptions, observation: float | None, process: float | None) -> str:
    errors = {"observation error": observation, "process error": process}
    errors |= {"catch error": options.catch_error, "effort creep": options.effort_creep}
    listed = [f"{name} {number_text(size, 2)}" for name, size in errors.items() if size]
    return list_text(listed + [f"hyperstability {options.hyperstability:g}"] * (options.hyperstability != 1))


def _from_logbooks(options: TrialOptions, context: Context) -> tuple[Sequence[Simulator], Result]:
    made = context.take(options.truth, Records), context.take(options.truth, TrueAbundance)
    books = logbooks(str(options.cpue), *made)[: options.replicates]
    warnings = []
    if options.replicates and len(books) < options.replicates:
        message = (
            f"{options.truth} made only {len(books)} of the {options.replicates} replicates asked for here."
        )
        warnings.append(Caveat("replicates-short", message, "Raise its own `replicates`."))
    summary = (
        f"{len(books):,} logbooks from {options.truth} were each turned into a series by {options.cpue}. "
        "Depletion is the last year's stock as a share of the first's."
    )
    return books, Result(warnings=warnings, summary=[summary])
