"""fishkit from Python."""

from __future__ import annotations

import contextlib
import inspect
import logging
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fishkit.contracts.command import Command
from fishkit.contracts.context import Progress, no_progress
from fishkit.contracts.errors import InputError, StepError
from fishkit.contracts.registry import Registry
from fishkit.contracts.run import Run
from fishkit.kernel.output.loading import load_run
from fishkit.kernel.output.writing import check_folder, write_reports
from fishkit.kernel.running.part_plans import grid_of
from fishkit.kernel.running.resume import FOLDER
from fishkit.kernel.running.runner import Runner
from fishkit.kernel.scenario.document import Scenario
from fishkit.kernel.scenario.sweep import Grid
from fishkit.kernel.workers import interrupt
from fishkit.kernel.workers.executor import Executor, Host

PathLike = str | os.PathLike[str]
Plugins = Registry | Iterable[object]
_RUN_KEYWORDS = ("settings", "out", "jobs", "scheduler", "progress")
_log = logging.getLogger("fishkit")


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
    `plugins` adds plugin objects or Python files. `jobs` is how many cores to use, and `scheduler` is the
    address of a Dask cluster to use instead. Raises InputError if the scenario or its data are wrong.
    """
    registry = _registry(plugins)
    grid = grid_of(Scenario.of(scenario).overriding(settings or {}), registry)
    folder = None if out is None else Path(out)
    if folder is not None:
        check_folder(folder)
    try:
        with interrupt.watch(), contextlib.closing(_executor(jobs, scheduler, grid, registry)) as executor:
            finished = Runner(grid, Host(registry, executor, progress), folder).run()
        if folder is not None:
            write_reports(finished, registry, folder)
    except MemoryError:
        raise StepError("The run ran out of memory. Ask for fewer points, stocks, draws or --jobs.") from None
    except KeyboardInterrupt:
        kept = folder is not None and (folder / FOLDER).is_dir()
        _log.info("Stopped.%s", " The same command will resume from the finished groups." if kept else "")
        raise
    return finished


def check(
    scenario: PathLike | Mapping[str, Any],
    *,
    settings: Mapping[str, Any] | None = None,
    plugins: Plugins = (),
) -> Run:
    """Validates a scenario and reads its data. The run holds only the steps that read files."""
    registry = _registry(plugins)
    grid = grid_of(Scenario.of(scenario).overriding(settings or {}), registry)
    return Runner(grid, Host(registry)).run(only_sources=True)


def load(path: PathLike, *, plugins: Plugins = ()) -> Run:
    """Opens a saved `results.json`, or the folder that holds one."""
    file = Path(path, "results.json") if Path(path).is_dir() else Path(path)
    return replace(load_run(file), registry=_registry(plugins))


def command(name: str, *arguments: Any, plugins: Plugins = (), **keywords: Any) -> Any:
    """Calls a plugin's command. One that makes a scenario returns its Run, and any other its Output.

    The first kind also takes the keywords of `run`, as it takes the flags of `fishkit run`.
    """
    registry = _registry(plugins)
    plugin = registry.get(Command, name)
    own = inspect.signature(plugin.call).parameters
    running = {key: keywords[key] for key in _RUN_KEYWORDS if key in keywords and plugin.runs_scenario}
    keywords = {key: value for key, value in keywords.items() if key in own or key not in running}
    made = plugin.call(registry, *arguments, **keywords)
    return run(made, plugins=registry, **running) if isinstance(made, dict) else made


def _executor(jobs: int, scheduler: str | None, grid: Grid, registry: Registry) -> Executor:
    if not isinstance(jobs, numbers.Integral) or jobs < 1:
        raise InputError(f"jobs is a number of cores, 1 or more, not {jobs!r}.")
    if scheduler is not None:
        from fishkit.kernel.workers.cluster import Cluster

        if jobs > 1:
            _log.info("The cluster's workers do the work, so --jobs has no effect.")
        return Cluster(scheduler, registry, grid.plugins(registry))
    if jobs > 1:
        from fishkit.kernel.workers.pools import Cores

        return Cores(int(jobs), registry, grid.plugins(registry))
    return Executor()


def _registry(plugins: Plugins) -> Registry:
    return plugins if isinstance(plugins, Registry) else Registry(plugins)
