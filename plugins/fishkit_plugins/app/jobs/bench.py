"""What a worker has at hand: the plugins, and the results that it has already computed."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

import fishkit
from fishkit import Caveat, Chart, Mistake, Registry, Reporter, Result, Run
from fishkit_plugins.app.jobs.messages import Figure, Progress, Tables

_MOST_KEPT = 2000


@dataclass
class Bench:
    registry: Registry
    tell: Callable[[Progress], None]
    _folder: str = ""
    _kept: dict[Any, Any] = field(default_factory=dict)

    @contextlib.contextmanager
    def inside(self, folder: str) -> Iterator[None]:
        """Only the files of this folder can be read, whatever a scenario names."""
        if folder != self._folder or len(self._kept) > _MOST_KEPT:
            self._folder, self._kept = folder, {}
        os.chdir(folder)
        with fishkit.confined(folder, kept=self._kept):
            yield

    def forget(self) -> None:
        """For when the data are read in a new way. Old readings of a long logbook would fill the memory."""
        self._kept.clear()

    def check(self, scenario: Tables) -> Run:
        return fishkit.check(scenario, plugins=self.registry)

    def run(self, scenario: Tables) -> Run:
        def progress(label: str, done: int, total: int) -> None:
            self.tell(Progress(label, done, total))

        return fishkit.run(scenario, plugins=self.registry, progress=progress)

    def fragment(self, run: Run, part: Literal["sheet", "details"]) -> str:
        parts = (reporter.fragment(run, part) for reporter in self.registry.all(Reporter))
        return next(filter(None, parts), "")

    def figure(self, result: Result, chart: Chart) -> Figure | None:
        drawn = (reporter.svg(result, chart) for reporter in self.registry.all(Reporter))
        return next((Figure(chart.title, svg) for svg in drawn if svg), None)


def as_mistake(warning: Caveat) -> Mistake:
    """The screens show a warning as they do a mistake."""
    parts = {name: getattr(warning, name) for name in ("code", "remedy", "columns", "question")}
    return Mistake(warning.message, **parts)
