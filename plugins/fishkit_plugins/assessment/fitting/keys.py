"""Whether a fit's keys suit its estimator, and whether the estimator used what it was given."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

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
    StepError,
    did_you_mean,
    years_text,
)
from fishkit_plugins.assessment.fits import floors, refit
from fishkit_plugins.assessment.observations import fitted_values


def estimator_mistakes(options: FitOptions, estimator: Estimator, model: GrowthModel) -> Iterator[Mistake]:
    handled = estimator.capabilities.models
    if handled is not None and model.name not in handled:
        yield Mistake(
            f"{estimator.name} cannot fit {model.name}.",
            key="model",
            code="wrong-model",
            remedy=f"Use {', '.join(handled)}, or mle.",
        )
        return
    yield from _parameter_mistakes(options, estimator, model)
    if options.bootstrap and options.profile:
        yield Mistake(
            "Intervals come from `bootstrap` or `profile`.",
            key="profile",
            code="key-unused",
            remedy="Remove one.",
        )
    if (options.bootstrap or options.profile) and not estimator.capabilities.estimates:
        key = "bootstrap" if options.bootstrap else "profile"
        yield Mistake(
            f"{estimator.name} estimates nothing, so it has no intervals.",
            key=key,
            code="key-unused",
            remedy="Remove this.",
        )
    yield from estimator.mistakes(model, options)


def _parameter_mistakes(options: FitOptions, estimator: Estimator, model: GrowthModel) -> Iterator[Mistake]:
    allowed, given = estimator.parameter_names(model), options.parameters
    by_index = (*_stems(allowed), *["q_"] * ("q" in allowed))
    held = {parameter.name: parameter for parameter in model.parameters if parameter.held is not None}
    if "B0" in given and "B0_K" in given:
        yield Mistake(
            "B0 and B0_K both set the starting biomass.",
            key="parameters.B0_K",
            code="key-unused",
            remedy="Remove one.",
        )
    for name, value in given.items():
        key, floor = f"parameters.{name}", floors(model).get(name, 0)
        fixed = isinstance(value, int | float)
        if name not in allowed and not name.startswith(by_index):
            choices = [each.replace("*", "NAME") for each in allowed]
            remedy = did_you_mean(name, choices) if allowed else "Remove it, or use mle."
            yield Mistake(
                f"{estimator.name} with {model.name} cannot be given '{name}'.",
                key=key,
                code="unknown-parameter",
                remedy=remedy,
            )
        elif name in held and not fixed:
            why = held[name].why_held or "the data cannot determine it"
            yield Mistake(
                f"{name} cannot be estimated in {model.name}: {why}.",
                key=key,
                code="held-parameter",
                remedy="Give a number, or leave it out.",
            )
        elif estimator.capabilities.estimates and _below(value, floor):
            yield Mistake(
                f"{name} must be above {floor:g}.",
                key=key,
                code="bad-value",
                remedy="Raise this value or limit.",
            )


def require_indices(options: FitOptions, allowed: list[str], series: CatchSeries) -> None:
    """A parameter for one index must name an index that the data have."""
    stems = _stems(allowed)
    names = [name for index in series.indices for name in (index.name.removeprefix("index_"), index.name)]
    known = [stem + name for stem in stems for name in names]
    for name in options.parameters:
        if name.startswith(stems) and name not in (*allowed, *known):
            raise StepError(
                f"This fit has no parameter '{name}'.",
                code="unknown-parameter",
                remedy=did_you_mean(name, known[::2]),
            )


def require_obedience(fit: Fit) -> None:
    """An estimator that overlooks `parameters` or `objective` must not pass for one that used them."""
    options = fit.options
    unkept = []
    declared = {doubt.code for doubt in fit.estimate.doubts}
    for name, value in options.parameters.items():
        lower, upper = _limits(value)
        found = fit.parameters.get(_as_fitted(name, fit), math.nan)
        kept = lower - 1e-6 * abs(lower) <= found <= upper + 1e-6 * abs(upper)
        if not kept and f"{name.partition('_')[0]}-contradicted" not in declared:
            unkept.append(f"parameters.{name}")
    if options.objective and fit.estimate.objective not in (None, options.objective):
        unkept.append("objective")
    if unkept:
        raise StepError(
            f"{options.estimator} did not keep to {unkept[0]}.",
            code="key-ignored",
            remedy="Remove that key, or use mle, which does.",
        )


def _as_fitted(name: str, fit: Fit) -> str:
    """q_COLUMN may be spelt as the user's header, and the q of a lone index has no suffix."""
    if name in fit.parameters or fit.series is None or not name.startswith("q_"):
        return name
    own = (f"q_{i.name.removeprefix('index_')}" for i in fit.series.indices if name[2:] in (i.label, i.name))
    return next((each for each in own if each in fit.parameters), "q")


def unused_inputs(fit: Fit, capabilities: Capabilities, context: Context) -> Iterator[Caveat]:
    """What the user gave, and the estimator passed over."""
    options, series, problem = fit.options, fit.series, fit.estimate.problem
    if series is None or not capabilities.estimates:
        return
    if options.objective and not fit.estimate.objective and "objective" in options.model_fields_set:
        other = "catch-rss" if options.objective == "index-lognormal" else "index-lognormal"
        if _unmoved(fit, options.model_copy(update={"objective": other}), series, context):
            yield Caveat(
                "objective-ignored",
                f"{options.estimator} ignores `objective`, so this may not be a {options.objective} fit.",
                "Remove that key, or use mle.",
            )
    if fit.status_assumed:
        return
    who, remedy = options.estimator, "mle does."
    if by_effort := problem is not None and problem.by_effort:
        who, remedy = f"The objective {problem.objective}", 'objective = "index-lognormal" does.'
    if not capabilities.uses_se and any(i.se is not None and (i.se > 0).any() for i in series.indices):
        plain = replace(series, indices=[replace(index, se=None) for index in series.indices])
        if by_effort or (problem is None and _unmoved(fit, options, plain, context)):
            yield Caveat(
                "se-ignored", f"{who} does not weigh the years by their standard errors (`se`).", remedy
            )
    if capabilities.within_year:
        return
    timed = any(isinstance(index.timing, int | float) for index in series.indices)
    if timed and (by_effort or not any(index.name in fitted_values(fit) for index in series.indices)):
        yield Caveat("timing-ignored", f"{who} does not use the index's time of year (`timing`).", remedy)
    for index in series.indices:
        later = series.observations(index).years if index.detail is not None else series.years[:0]
        if len(later := np.unique(later[later > series.years[-1]])):
            yield Caveat(
                "index-after-catch",
                f"'{index.label}' for {years_text(later)} is left out, as it comes after the last catch.",
                "The continuous-time estimator can use it.",
            )


def _unmoved(fit: Fit, options: FitOptions, series: CatchSeries, context: Context) -> bool:
    """Whether other options or data give the very same answer, which shows what an estimator does not say."""
    assert fit.series is not None

    def answer(made: Fit | None) -> object:
        return made and (made.parameters, made.values["msy"])

    other = answer(refit(options, series, context.branch("probe")))
    # A random search repeats itself only on the same stream.
    return other is not None and (
        other == answer(fit) or other == answer(refit(fit.options, fit.series, context.branch("probe")))
    )


def _stems(allowed: list[str]) -> tuple[str, ...]:
    return tuple(name.removesuffix("*") for name in allowed if name.endswith("_*"))


def _limits(value: object) -> tuple[float, float]:
    if isinstance(value, int | float):
        return value, value
    lower, upper = getattr(value, "min", None), getattr(value, "max", None)
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def _below(value: object, floor: float) -> bool:
    lower, upper = _limits(value)
    return upper <= floor or -math.inf < lower < floor
