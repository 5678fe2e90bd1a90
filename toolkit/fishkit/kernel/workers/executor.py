"""Runs many independent tasks. This executor uses one process; `pools` has those that use more."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fishkit.contracts.context import Progress, no_progress
from fishkit.contracts.registry import Registry
from fishkit.kernel.workers import interrupt

Task = Callable[["Host"], Any]

_LONG_TASK_SECONDS = 1.0


class Executor:
    def run(self, tasks: Sequence[Task], host: Host, label: str) -> Iterator[tuple[int, Any]]:
        """Each task's position and value, as they finish. Of tasks that raise, the first one's error is raised."""
        for position, task in enumerate(tasks):
            host.progress(label, position, len(tasks))
            value = task(replace(host, progress=_when_long(host.progress, (label, position, len(tasks)))))
            interrupt.check()
            yield position, value
        host.progress(label, len(tasks), len(tasks))

    def close(self) -> None:
        """Stops all work and releases the workers."""


@dataclass(frozen=True)
class Host:
    """What a task finds in the process where it runs. On a worker, nested work is serial and silent."""

    registry: Registry
    executor: Executor = field(default_factory=Executor)
    progress: Progress = no_progress


def _when_long(progress: Progress, outer: tuple[str, int, int]) -> Progress:
    """A task's own progress shows only once it has taken a while, so that quick ones do not flicker."""
    shown_from = time.monotonic() + _LONG_TASK_SECONDS

    def report(label: str, done: int, total: int) -> None:
        if time.monotonic() > shown_from:
            progress(*outer)
            progress(label, done, total)

    return report
