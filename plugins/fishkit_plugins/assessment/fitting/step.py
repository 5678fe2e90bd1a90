"""The `fit` step: any estimator, with a verdict and intervals."""

from __future__ import annotations

import math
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
    StepError,
    StepKind,
    TrueAbundance,
    did_you_mean,
)
from fishkit_plugins.assessment.fits import floors, make_fit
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
        yield from _parameter_mistakes(options, estimator, model)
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
        fit, uncertainty = make_fit(series, options, context), Uncertainty()
        with np.errstate(all="ignore"):
            if fit.verdict != "invalid":
                _require_obedience(fit)
                uncertainty = _uncertainty(fit, context)
                uncertainty = replace(uncertainty, notes=[*uncertainty.notes, *correlation_notes(fit)])
                estimated = context.registry.get(Estimator, options.estimator).capabilities.estimates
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


def _parameter_mistakes(options: FitOptions, estimator: Estimator, model: GrowthModel) -> Iterator[Mistake]:
    allowed, given = estimator.parameter_names(model), options.parameters
    held = {parameter.name: parameter for parameter in model.parameters if parameter.held is not None}
    if "B0" in given and "B0_K" in given:
        yield Mistake("B0 and B0_K both set the starting biomass. Remove one.", key="parameters.B0_K")
    for name, value in given.items():
        key, floor = f"parameters.{name}", floors(model).get(name, 0)
        fixed = isinstance(value, int | float)
        if name not in allowed and not (name.startswith("q_") and "q" in allowed):
            remedy = did_you_mean(name, allowed) if allowed else "Remove it, or use mle."
            yield Mistake(f"{estimator.name} with {model.name} cannot be given '{name}'. {remedy}", key=key)
        elif name in held and not fixed:
            why = held[name].why_held or "the data cannot determine it"
            yield Mistake(
                f"{name} cannot be estimated in {model.name}: {why}. Give a number, or leave it out.", key=key
            )
        elif estimator.capabilities.estimates and _below(value, floor):
            yield Mistake(f"{name} must be above {floor:g}. Raise this value or limit.", key=key)


def _limits(value: object) -> tuple[float, float]:
    if isinstance(value, int | float):
        return value, value
    lower, upper = getattr(value, "min", None), getattr(value, "max", None)
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def _below(value: object, floor: float) -> bool:
    lower, upper = _limits(value)
    return upper <= floor or -math.inf < lower < floor


def _require_obedience(fit: Fit) -> None:
    """An estimator that overlooks `parameters` must not pass for one that used them."""
    for name, value in fit.options.parameters.items():
        lower, upper = _limits(value)
        found = fit.parameters.get(name, math.nan)
        if not lower - 1e-6 * abs(lower) <= found <= upper + 1e-6 * abs(upper):
            raise StepError(
                f"{fit.options.estimator} did not keep to parameters.{name}. Remove that key, or use mle, which does."
            )


def _uncertainty(fit: Fit, context: Context) -> Uncertainty:
    if fit.options.bootstrap:
        from fishkit_plugins.assessment.intervals.bootstrap import bootstrap_uncertainty

        return bootstrap_uncertainty(fit, context)
    if fit.estimate.problem is None or not fit.estimate.problem.estimated:
        found = from_draws(fit, fit.draws) if fit.draws else Uncertainty()
        message = f"{fit.options.estimator} has no likelihood to profile here. Use `bootstrap` for intervals."
        return replace(found, notes=[Caveat("no-profile", message)]) if fit.options.profile else found
    from fishkit_plugins.assessment.intervals.curvature import Surface, hessian_uncertainty

    surface = Surface(fit)
    found = hessian_uncertainty(surface, context.rng)
    if not fit.options.profile:
        return found
    from fishkit_plugins.assessment.intervals.profile import profile_uncertainty

    return profile_uncertainty(surface, found.draws, context)
