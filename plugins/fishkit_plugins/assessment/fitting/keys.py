"""Whether a fit's keys suit its estimator, and whether the estimator kept to them."""

from __future__ import annotations

import math
from collections.abc import Iterator

from fishkit import (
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
)
from fishkit_plugins.assessment.fits import floors, refit


def parameter_mistakes(options: FitOptions, estimator: Estimator, model: GrowthModel) -> Iterator[Mistake]:
    allowed, given = estimator.parameter_names(model), options.parameters
    by_index = (*_stems(allowed), *["q_"] * ("q" in allowed))
    held = {parameter.name: parameter for parameter in model.parameters if parameter.held is not None}
    if "B0" in given and "B0_K" in given:
        yield Mistake("B0 and B0_K both set the starting biomass. Remove one.", key="parameters.B0_K")
    for name, value in given.items():
        key, floor = f"parameters.{name}", floors(model).get(name, 0)
        fixed = isinstance(value, int | float)
        if name not in allowed and not name.startswith(by_index):
            choices = [each.replace("*", "NAME") for each in allowed]
            remedy = did_you_mean(name, choices) if allowed else "Remove it, or use mle."
            yield Mistake(f"{estimator.name} with {model.name} cannot be given '{name}'. {remedy}", key=key)
        elif name in held and not fixed:
            why = held[name].why_held or "the data cannot determine it"
            yield Mistake(
                f"{name} cannot be estimated in {model.name}: {why}. Give a number, or leave it out.", key=key
            )
        elif estimator.capabilities.estimates and _below(value, floor):
            yield Mistake(f"{name} must be above {floor:g}. Raise this value or limit.", key=key)


def require_indices(options: FitOptions, allowed: list[str], series: CatchSeries) -> None:
    """A parameter for one index must name an index that the data have."""
    stems = _stems(allowed)
    names = [name for index in series.indices for name in (index.name.removeprefix("index_"), index.name)]
    known = [stem + name for stem in stems for name in names]
    for name in options.parameters:
        if name.startswith(stems) and name not in (*allowed, *known):
            raise StepError(f"This fit has no parameter '{name}'. {did_you_mean(name, known[::2])}")


def require_obedience(fit: Fit) -> None:
    """An estimator that overlooks `parameters` or `objective` must not pass for one that used them."""
    options = fit.options
    unkept = []
    for name, value in options.parameters.items():
        lower, upper = _limits(value)
        if not lower - 1e-6 * abs(lower) <= fit.parameters.get(name, math.nan) <= upper + 1e-6 * abs(upper):
            unkept.append(f"parameters.{name}")
    if options.objective and fit.estimate.objective not in (None, options.objective):
        unkept.append("objective")
    if unkept:
        raise StepError(
            f"{options.estimator} did not keep to {unkept[0]}. Remove that key, or use mle, which does."
        )


def objective_notes(fit: Fit, context: Context) -> Iterator[Caveat]:
    """An estimator that does not say what it minimised is tried with another objective."""
    options = fit.options
    if fit.estimate.objective or not fit.series or not options.objective:
        return
    if "objective" not in options.model_fields_set:
        return
    other = "catch-rss" if options.objective == "index-lognormal" else "index-lognormal"
    first, second = (
        refit(options.model_copy(update={"objective": objective}), fit.series, context.branch("objective"))
        for objective in (options.objective, other)
    )
    if (
        first
        and second
        and (first.parameters, first.values["msy"]) == (second.parameters, second.values["msy"])
    ):
        yield Caveat(
            "objective-ignored",
            f"{options.estimator} ignores `objective`, so this may not be a {options.objective} fit. "
            "Remove that key, or use mle.",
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
