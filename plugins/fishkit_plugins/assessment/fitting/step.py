"""The `fit` step: any estimator, with a verdict and intervals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fishkit import (
    Brief,
    CatchSeries,
    Caveat,
    Chart,
    Context,
    Estimator,
    Fit,
    FitOptions,
    GrowthModel,
    Layer,
    Mistake,
    Registry,
    Result,
    Selector,
    StepKind,
    TrueAbundance,
)
from fishkit_plugins.assessment.fits import make_fit
from fishkit_plugins.assessment.fitting.keys import (
    objective_notes,
    parameter_mistakes,
    require_indices,
    require_obedience,
)
from fishkit_plugins.assessment.fitting.result import fit_result
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty, from_draws
from fishkit_plugins.assessment.validation.verdict import correlation_notes, doubts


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
        handled = estimator.capabilities.models
        if handled is not None and model.name not in handled:
            yield Mistake(
                f"{estimator.name} cannot fit {model.name}. Use {', '.join(handled)}, or mle.", key="model"
            )
            return
        yield from parameter_mistakes(options, estimator, model)
        if options.bootstrap and options.profile:
            yield Mistake("Intervals come from `bootstrap` or `profile`. Remove one.", key="profile")
        if (options.bootstrap or options.profile) and not estimator.capabilities.estimates:
            key = "bootstrap" if options.bootstrap else "profile"
            yield Mistake(
                f"{estimator.name} estimates nothing, so it has no intervals. Remove this.", key=key
            )
        yield from estimator.mistakes(model, options)

    def run(self, options: FitOptions, context: Context) -> Result:
        series = context.take(options.data, CatchSeries) if options.data else None
        estimator = context.registry.get(Estimator, options.estimator)
        if series is not None:
            model = context.registry.get(GrowthModel, options.model)
            require_indices(options, estimator.parameter_names(model), series)
        fit, uncertainty = make_fit(series, options, context), Uncertainty()
        with np.errstate(all="ignore"):
            if fit.verdict != "invalid":
                require_obedience(fit)
                uncertainty = _uncertainty(fit, context)
                estimated = estimator.capabilities.estimates
                notes = [*correlation_notes(fit), *(objective_notes(fit, context) if estimated else ())]
                uncertainty = replace(uncertainty, notes=[*uncertainty.notes, *notes])
                reasons = [*doubts(fit, uncertainty, estimated), *_incomplete_years(options, context)]
                fit = replace(
                    fit, verdict="doubtful" if reasons else "usable", reasons=reasons, draws=uncertainty.draws
                )
            result = fit_result(fit, uncertainty)
        truth = context.outcome(options.data).result.product(TrueAbundance) if options.data else None
        return replace(result, products=[fit, uncertainty, *filter(None, [truth])])

    def overview(self, groups: pd.DataFrame, by: list[str]) -> Result | None:
        if "verdict" not in groups:
            return None
        verdicts = groups["verdict"].value_counts()
        usable = groups[groups["verdict"] == "usable"]
        summary = [f"Verdicts: {', '.join(f'{count} {verdict}' for verdict, count in verdicts.items())}."]
        if len(usable):
            low, hard = (usable["b_bmsy"] < 1).sum(), (usable["f_fmsy"] > 1).sum()
            summary.append(f"Of the usable fits, {low} are overfished and {hard} are fished above Fmsy.")
        layer = Layer("points", "groups", "b_bmsy", "f_fmsy", by="verdict")
        kobe = Chart(
            "kobe", "Kobe plot of every fit", "B/Bmsy", "F/Fmsy", [layer], from_zero=True, quadrants=True
        )
        columns = [*by, "status", "verdict", "msy", "b_bmsy", "f_fmsy"]
        brief = Brief(tables={"groups": columns}, charts=["kobe"], conclusion=True)
        return Result(tables={"groups": groups}, charts=[kobe], summary=summary, brief=brief)


def _incomplete_years(options: FitOptions, context: Context) -> list[Caveat]:
    """Part of a year's catch looks like light fishing."""
    said = context.outcome(options.data).result.warnings if options.data else ()
    if not any(warning.code == "incomplete-year" for warning in said):
        return []
    message = f"{options.data} warns of an incomplete year, which can change the status. Follow its advice."
    return [Caveat("incomplete-year", message)]


def _uncertainty(fit: Fit, context: Context) -> Uncertainty:
    if fit.options.bootstrap:
        from fishkit_plugins.assessment.intervals.bootstrap import bootstrap_uncertainty

        return bootstrap_uncertainty(fit, context)
    if fit.estimate.problem is None or not fit.estimate.problem.estimated:
        found = from_draws(fit, fit.draws) if fit.draws else Uncertainty()
        if own := {name: row[1:] for name, row in fit.estimate.intervals.items()}:
            found = replace(
                found, method=found.method or fit.options.estimator, limits={**found.limits, **own}
            )
        message = f"{fit.options.estimator} has no likelihood to profile here. Use `bootstrap` for intervals."
        return replace(found, notes=[Caveat("no-profile", message)]) if fit.options.profile else found
    from fishkit_plugins.assessment.intervals.curvature import Surface, hessian_uncertainty

    surface = Surface(fit)
    found = hessian_uncertainty(surface, context.rng)
    if not fit.options.profile:
        return found
    from fishkit_plugins.assessment.intervals.profile import profile_uncertainty

    return profile_uncertainty(surface, found.draws, context)
