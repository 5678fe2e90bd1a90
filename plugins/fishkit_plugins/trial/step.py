"""The `trial` step."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

from fishkit import (
    Caveat,
    Context,
    EffortModel,
    Fit,
    InputError,
    Mistake,
    Records,
    Registry,
    Result,
    StepKind,
    TrueAbundance,
    number_text,
)
from fishkit_plugins.trial.logbooks import logbooks
from fishkit_plugins.trial.options import REPLICATES, TrialOptions
from fishkit_plugins.trial.refits import Truth, play
from fishkit_plugins.trial.result import trial_result
from fishkit_plugins.trial.world import World


class TrialStep(StepKind):
    """Tests estimators on data simulated from a known truth."""

    name = "trial"
    options = TrialOptions

    def mistakes(self, options: TrialOptions, registry: Registry) -> Iterable[Mistake]:
        return options.misplaced()

    def run(self, options: TrialOptions, context: Context) -> Result:
        fit = context.outcome(str(options.truth)).result.product(Fit)
        if (fit is None) != options.on_logbooks:
            problem = (
                "Name the step that turns each logbook into a series." if fit is None else "Remove this key."
            )
            raise InputError(Mistake(f"`cpue` goes with an agent-based truth. {problem}", key="cpue"))
        truths, setting = (
            _from_logbooks(options, context) if fit is None else _from_fit(fit, options, context)
        )
        rounds = context.map(partial(play, options.fits or []), enumerate(truths), "Replicates")
        return trial_result(rounds, setting)


def _from_fit(fit: Fit, options: TrialOptions, context: Context) -> tuple[Sequence[Truth], Result]:
    effort = context.take(options.effort, EffortModel) if options.effort else None
    world, count = World.of(fit, options, effort), options.replicates or REPLICATES
    warnings = [*effort.caveats(world.years)] if effort else []
    if fit.verdict == "doubtful":
        message = (
            f"{options.truth} is doubtful, so the simulated stock may be unlike yours. Try other truths too."
        )
        warnings.append(Caveat("doubtful-truth", message))
    points = fit.model.reference_points(fit.parameters)
    observation = max(gauge.sd for gauge in (*world.indices, world.cpue) if gauge)
    errors = {"observation error": observation, "process error": world.process_error}
    errors |= {"catch error": options.catch_error, "effort creep": options.effort_creep}
    listed = [f"{name} {number_text(size, 2)}" for name, size in errors.items() if size]
    listed += [f"hyperstability {options.hyperstability:g}"] if options.hyperstability != 1 else []
    summary = [
        f"{count:,} data sets of {len(world.years)} years were simulated from {options.truth} "
        f"(MSY {number_text(points.msy)}) under {options.effort or 'its own fishing history'}, "
        f"with {', '.join(listed) or 'no error'}."
    ]
    if fit.options.estimator != "given" and options.truth not in (options.fits or ()):
        summary.append(f"{options.truth} itself was not tried. To include it, list it in `fits`.")
    values = {
        "true_msy": points.msy,
        "true_fmsy": points.fmsy,
        "observation_error": observation,
        "process_error": world.process_error,
    }
    return [world] * count, Result(values, warnings=warnings, summary=summary)


def _from_logbooks(options: TrialOptions, context: Context) -> tuple[Sequence[Truth], Result]:
    made = context.take(options.truth, Records), context.take(options.truth, TrueAbundance)
    books = logbooks(str(options.cpue), *made)[: options.replicates]
    warnings = []
    if options.replicates and len(books) < options.replicates:
        message = (
            f"{options.truth} made only {len(books)} of the {options.replicates} replicates asked for here."
        )
        warnings.append(Caveat("replicates-short", f"{message} Raise its own `replicates`."))
    summary = (
        f"{len(books):,} logbooks from {options.truth} were each turned into a series by {options.cpue}. "
        "Depletion is the last year's stock as a share of the first's."
    )
    return books, Result(warnings=warnings, summary=[summary])
