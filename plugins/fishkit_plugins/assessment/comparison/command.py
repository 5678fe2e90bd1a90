"""`fishkit compare FILE...`: a scenario of every installed estimator that suits the data."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import fishkit
from fishkit import InputError, Mistake, Registry, StepError, list_text
from fishkit_plugins.assessment.comparison.catch_alone import catch_alone_fits, is_catch_alone

# The command line loads this file for its help, which must not wait for numpy.
if TYPE_CHECKING:
    from fishkit import CatchSeries, Estimator


class CompareCommand(fishkit.Command):
    """Get a second opinion: fit every suitable method to your data, and see whether they agree."""

    name = "compare"
    runs_scenario = True

    def call(
        self,
        registry: Registry,
        data: Annotated[
            list[Path],
            typer.Argument(
                metavar="FILE...",
                help="Your table of years and catches, with effort or an index. It may be in several files.",
            ),
        ],
        slow: Annotated[
            bool, typer.Option("--all", help="Include slow estimators, such as state-space.")
        ] = False,
        settings: dict[str, Any] | None = None,
    ) -> dict[str, Any]:
        return comparison_scenario(registry, data, slow, settings or {})


def comparison_scenario(
    registry: Registry, data: Any, slow: bool, settings: Mapping[str, Any]
) -> dict[str, Any]:
    """`data` is a path or a frame, or a list of them."""
    files: list[Any] = list(data) if isinstance(data, list | tuple) else [data]
    paths = [os.fspath(file) for file in files if isinstance(file, str | os.PathLike)]
    scenario = {
        "title": f"Estimators compared on {list_text(map(os.path.basename, paths)) or 'the data'}",
        "data": {"main": {"file": files[0] if len(files) == 1 else files}},
    }
    # A fit makes the data step read the file as a series, and report what stops it being one.
    reading = {key: value for key, value in settings.items() if key.startswith("data.")}
    read = fishkit.check(scenario | {"fit": {"any": {}}}, settings=reading, plugins=registry)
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
        cause = f"No estimator suits these data. {next(iter(left_out.values()), '')}"
        raise InputError(Mistake(cause, next(iter(paths), None), code="no-estimator"))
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
