"""`fishkit compare DATA`: a scenario of every installed estimator that suits the data."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import fishkit
from fishkit import InputError, Mistake, Registry, StepError
from fishkit_plugins.assessment.comparison.catch_alone import catch_alone_fits, is_catch_alone

# The command line loads this file for its help, which must not wait for numpy.
if TYPE_CHECKING:
    from fishkit import CatchSeries, Estimator

_HOW_TO_SET = "With no scenario, give a key as --set data.main.KEY=VALUE, such as --set data.main.sheet=2."


class CompareCommand(fishkit.Command):
    """Fit every suitable estimator to one data file, side by side."""

    name = "compare"
    runs_scenario = True

    def call(
        self,
        registry: Registry,
        data: Annotated[Path, typer.Argument(metavar="DATA", help="Year, catch, and any effort or index.")],
        slow: Annotated[
            bool, typer.Option("--all", help="Include slow estimators, such as state-space.")
        ] = False,
        settings: dict[str, Any] | None = None,
    ) -> dict[str, Any]:
        return comparison_scenario(registry, data, slow, settings or {})


def comparison_scenario(
    registry: Registry, data: Any, slow: bool, settings: Mapping[str, Any]
) -> dict[str, Any]:
    """`data` is a path or a frame."""
    file = os.fspath(data) if isinstance(data, str | os.PathLike) else None
    scenario = {
        "title": f"Estimators compared on {os.path.basename(file or 'the data')}",
        "data": {"main": {"file": data}},
    }
    # A fit makes the data step read the file as a series, and report what stops it being one.
    reading = {key: value for key, value in settings.items() if key.startswith("data.")}
    try:
        read = fishkit.check(scenario | {"fit": {"any": {}}}, settings=reading, plugins=registry)
    except InputError as error:
        names_a_key = "`" in str(error) or " = " in str(error)
        names_a_key &= not any(mistake.question for mistake in error.mistakes)
        raise InputError(*error.mistakes, *[_HOW_TO_SET] * names_a_key) from None
    series = read["data.main"].product(fishkit.CatchSeries)
    # The data step asks about unused columns only when no index was found.
    if question := read["data.main"].product(Mistake):
        raise InputError(question)
    catch_alone = is_catch_alone(read["data.main"])
    fits, left_out = {}, {}
    for estimator in registry.all(fishkit.Estimator):
        can = estimator.capabilities
        if (can.slow and not slow) or (can.needs_index if catch_alone else can.assumes_status):
            continue
        for name, keys in _comparisons(estimator, registry).items():
            if (
                series is not None
                and not catch_alone
                and (reason := _unsuitable(estimator, keys, series, registry))
            ):
                left_out[name] = reason
            else:
                fits[name] = {"estimator": estimator.name, **keys}
    if catch_alone:
        fits = catch_alone_fits(scenario, fits, settings, registry)
    if not fits:
        raise InputError(Mistake(f"No estimator suits these data. {next(iter(left_out.values()), '')}", file))
    return scenario | {"fit": fits, "compare": {"all": {"left_out": left_out}}}


def _comparisons(estimator: Estimator, registry: Registry) -> Mapping[str, Mapping[str, Any]]:
    with contextlib.suppress(Exception):
        return estimator.comparisons(registry)
    return {estimator.name: {}}


def _unsuitable(
    estimator: Estimator, keys: Mapping[str, Any], series: CatchSeries, registry: Registry
) -> str | None:
    try:
        options = estimator.options(estimator=estimator.name, **keys)
        model = registry.get(fishkit.GrowthModel, options.model)
    except (ValueError, InputError):
        return "It needs keys of its own, so run it from a scenario."
    handled = estimator.capabilities.models
    if handled is not None and model.name not in handled:
        return f"Its default model, {model.name}, is not one that it can fit."
    try:
        estimator.check(series, model, options)
        return next((mistake.message for mistake in estimator.mistakes(model, options)), None)
    except StepError as error:
        return str(error)
    except Exception:
        return None  # Its own step will fail, and name it.
