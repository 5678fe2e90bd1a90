"""fishkit from Python."""

from __future__ import annotations

import contextlib
import inspect
import logging
import numbers
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from fishkit.contracts.command import Command
from fishkit.contracts.context import Progress, no_progress
from fishkit.contracts.errors import InputError, Settings, StepError, mistake
from fishkit.contracts.registry import Registry
from fishkit.contracts.run import Run
from fishkit.contracts.step import StepKind
from fishkit.contracts.wording import list_text
from fishkit.kernel.output.loading import load_run
from fishkit.kernel.output.writing import check_folder, write_reports
from fishkit.kernel.running.confinement import CONFINEMENT
from fishkit.kernel.running.part_plans import sweep_of
from fishkit.kernel.running.resume import FOLDER
from fishkit.kernel.running.runner import Runner
from fishkit.kernel.scenario.document import Scenario
from fishkit.kernel.scenario.sweep import Sweep
from fishkit.kernel.workers import interrupt
from fishkit.kernel.workers.executor import Executor, Host

PathLike = str | os.PathLike[str]
Data = PathLike | pd.DataFrame | Sequence[PathLike | pd.DataFrame]
Plugins = Registry | Iterable[object]
RUN_KEYWORDS = ("settings", "out", "jobs", "scheduler", "progress")
# [KIND.NAME] or KIND.NAME.KEY =, after any byte-order mark.
_STEP = re.compile(
    rb"(?m)^[ \t\xef\xbb\xbf\xff\xfe]*(\[[a-z]{2,}\.[^\]\n]+\][ \t]*(#|\r?$)|[a-z]{2,}\.[\w-]+\.\w+ *=)"
)
_TOP_BYTES = 20_000
_log = logging.getLogger("fishkit")


def run(
    scenario: PathLike | Mapping[str, Any],
    *,
    settings: Settings | None = None,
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
    registry = registry_of(plugins)
    sweep = sweep_of(Scenario.of(scenario).overriding(settings or {}), registry)
    folder = None if out is None else Path(out)
    if folder is not None:
        check_folder(folder)
    try:
        with interrupt.watch(), contextlib.closing(_executor(jobs, scheduler, sweep, registry)) as executor:
            finished = Runner(sweep, Host(registry, executor, progress), folder).run()
        if folder is not None:
            write_reports(finished, registry, folder)
    except MemoryError:
        remedy = "Ask for fewer points, stocks, draws or --jobs."
        raise StepError("The run ran out of memory.", code="out-of-memory", remedy=remedy) from None
    except KeyboardInterrupt:
        kept = folder is not None and (folder / FOLDER).is_dir()
        _log.info("Stopped.%s", " The same command will resume from the finished groups." if kept else "")
        raise
    return finished


def check(
    scenario: Data | Mapping[str, Any], *, settings: Settings | None = None, plugins: Plugins = ()
) -> Run:
    """Validates a scenario and reads its data. The run holds only the steps that read files.

    In place of a scenario, give a data file, a pandas frame or a list of them, to see how they are read.
    """
    registry = registry_of(plugins)
    given = scenario if is_scenario(scenario) else _reading(scenario, registry)
    sweep = sweep_of(Scenario.of(given).overriding(settings or {}), registry)  # type: ignore[arg-type]
    return Runner(sweep, Host(registry)).run(only_sources=True)


def is_scenario(given: object) -> bool:
    """A file of any name is a scenario if a step begins near its top. So is a pipe, which can be read only once."""
    if not isinstance(given, str | os.PathLike):
        return isinstance(given, Mapping)
    try:
        if ".toml" in Path(given).name.lower() or Path(given).is_fifo():
            return True
        with Path(given).open("rb") as file:
            return _STEP.search(file.read(_TOP_BYTES).replace(b"\0", b"")) is not None
    except (OSError, ValueError):
        return False


def _reading(data: Any, registry: Registry) -> dict[str, Any]:
    """A scenario of the first source that offers to read these files."""
    files = [
        os.fspath(f) if isinstance(f, os.PathLike) else f
        for f in (data if isinstance(data, list | tuple) else [data])
    ]
    names = list_text(os.path.basename(file) for file in files if isinstance(file, str)) or "the data"
    for kind in registry.all(StepKind):
        if (keys := kind.keys_to_read(files)) is not None:
            return {"title": f"How fishkit reads {names}", kind.name: {"main": keys}}
    raise InputError(mistake("not-toml", "This is not a scenario.", "Give a .toml file.", names))


def load(path: PathLike, *, plugins: Plugins = ()) -> Run:
    """Opens a saved `results.json`, or the folder that holds one."""
    file = Path(path, "results.json") if Path(path).is_dir() else Path(path)
    return replace(load_run(file), registry=registry_of(plugins))


def command(name: str, *arguments: Any, plugins: Plugins = (), **keywords: Any) -> Any:
    """Calls a plugin's command. One that makes a scenario returns its Run, and any other its Output.

    The first kind also takes the keywords of `run`, as it takes the flags of `fishkit run`.
    """
    registry = registry_of(plugins)
    plugin = registry.get(Command, name)
    signature = inspect.signature(plugin.call)
    running = {key: keywords[key] for key in RUN_KEYWORDS if key in keywords and plugin.runs_scenario}
    keywords = {
        key: value for key, value in keywords.items() if key in signature.parameters or key not in running
    }
    made = plugin.call(registry, *arguments, **keywords)
    # The command's own `settings` may have been given by position.
    running.setdefault("settings", signature.bind(registry, *arguments, **keywords).arguments.get("settings"))
    return run(made, plugins=registry, **running) if isinstance(made, dict) else made


def _executor(jobs: int, scheduler: str | None, sweep: Sweep, registry: Registry) -> Executor:
    if not isinstance(jobs, numbers.Integral) or jobs < 1:
        raise InputError(mistake("bad-value", f"jobs is a number of cores, 1 or more, not {jobs!r}."))
    if CONFINEMENT.get():
        return Executor()
    if scheduler is not None:
        from fishkit.kernel.workers.cluster import Cluster

        if jobs > 1:
            _log.info("The cluster's workers do the work, so --jobs has no effect.")
        return Cluster(scheduler, registry, sweep.plugins(registry))
    if jobs > 1:
        from fishkit.kernel.workers.pools import Cores

        return Cores(int(jobs), registry, sweep.plugins(registry))
    return Executor()


def registry_of(plugins: Plugins) -> Registry:
    if isinstance(plugins, Registry):
        return plugins
    return Registry([plugins] if isinstance(plugins, str | Path) else plugins)
