"""fishkit from Python."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fishkit.contracts import saved
from fishkit.contracts.command import Command
from fishkit.contracts.errors import InputError, Mistake
from fishkit.contracts.run import Run
from fishkit.kernel.context import Progress, no_progress
from fishkit.kernel.executor import Executor
from fishkit.kernel.output import write_reports
from fishkit.kernel.plan import make_plan
from fishkit.kernel.registry import Registry
from fishkit.kernel.runner import Runner
from fishkit.kernel.scenario import Scenario

PathLike = str | os.PathLike[str]
Plugins = Registry | Iterable[object]


def run(
    scenario: PathLike | Mapping[str, Any],
    *,
    settings: Mapping[str, Any] | None = None,
    plugins: Plugins = (),
    out: PathLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Run:
    """Runs a scenario: the path of a TOML file, or the same tables as a dict.

    A pandas frame can stand wherever a data file's path can. `settings` sets dotted keys, as `--set` does.
    `plugins` adds plugin objects or Python files. Raises InputError if the scenario or its data are wrong.
    """
    registry = _registry(plugins)
    plan = make_plan(Scenario.of(scenario).overriding(settings or {}), registry)
    finished = Runner(plan, registry, Executor(), progress).run()
    if out is not None:
        write_reports(finished, registry, Path(out))
    return finished


def check(
    scenario: PathLike | Mapping[str, Any],
    *,
    settings: Mapping[str, Any] | None = None,
    plugins: Plugins = (),
) -> Run:
    """Validates a scenario and reads its data. The run holds only the steps that read files."""
    registry = _registry(plugins)
    plan = make_plan(Scenario.of(scenario).overriding(settings or {}), registry)
    return Runner(plan, registry, Executor(), no_progress).check()


def load(path: PathLike, *, plugins: Plugins = ()) -> Run:
    """Opens a saved `results.json`, or the folder that holds one."""
    file = Path(path, "results.json") if Path(path).is_dir() else Path(path)
    try:
        text = file.read_bytes()
    except OSError as error:
        raise InputError(
            Mistake(f"Cannot read this file ({error.strerror}). Check the path.", str(file))
        ) from None
    return replace(saved.loads(text, str(file)), registry=_registry(plugins))


def command(name: str, *arguments: Any, plugins: Plugins = (), **keywords: Any) -> Any:
    """Calls a plugin's command. One that makes a scenario returns its Run, and any other its Output."""
    registry = _registry(plugins)
    plugin = registry.get(Command, name)
    made = plugin.call(registry, *arguments, **keywords)
    return run(made, plugins=registry) if isinstance(made, dict) else made


def _registry(plugins: Plugins) -> Registry:
    return plugins if isinstance(plugins, Registry) else Registry(plugins)
