"""One tab's tasks: those that run, and the results of those that have ended."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fishkit_plugins.app.jobs.messages import Failure, Progress
from fishkit_plugins.app.tabs.workers import Task, Workers

CANCELLED = Failure.of(
    "cancelled", "You cancelled this calculation.", "Your data and choices are as you left them."
)
_MOST_RESULTS = 60
# A task that nothing waits for may have this long to end, since stopping it costs a warm worker.
_GRACE = 4.0


@dataclass
class Running:
    """`progress` is None until a worker is free."""

    task: Task
    future: asyncio.Future[Any]
    progress: Progress | None = None
    wanted: bool = True


class Agenda:
    """A screen asks for a result by the task that its inputs make, so it cannot get one from other inputs."""

    def __init__(self, workers: Workers, changed: Callable[[], None]) -> None:
        self._workers, self._changed = workers, changed
        self._running: dict[Task, Running] = {}
        self.results: dict[Task, Any] = {}

    @property
    def current(self) -> Running | None:
        """The task to show progress for. Those with no label are too quick to mention."""
        return next((each for each in self._running.values() if each.wanted and each.task.label), None)

    def need(self, task: Task) -> Any:
        """The result or the Failure. Until there is one, this starts the task and gives None."""
        if task in self.results:
            self.results[task] = self.results.pop(task)
            return self.results[task]
        if task not in self._running:
            future = asyncio.ensure_future(self._workers.perform(task, lambda told: self._heard(task, told)))
            future.add_done_callback(lambda _: self._ended(task))
            self._running[task] = Running(task, future)
        self._running[task].wanted = True
        return None

    async def wait(self, task: Task) -> Any:
        """For a result too large to keep."""
        self.results.pop(task, None)
        self.need(task)
        self._changed()
        await asyncio.wait([future := self._running[task].future])
        self.results.pop(task, None)
        return CANCELLED if future.cancelled() else future.result()

    def abandon(self) -> None:
        """The inputs have changed. What the screen does not ask for again is stopped."""
        loop = asyncio.get_running_loop()
        for running in self._running.values():
            running.wanted = False
            loop.call_later(_GRACE if running.progress else 0.01, self._stop_unwanted, running)

    def cancel(self) -> None:
        for task, running in self._running.items():
            if running.wanted:
                self.results[task] = CANCELLED
            running.wanted = False
            running.future.cancel()

    def forget_failures(self) -> None:
        self.results = {task: each for task, each in self.results.items() if not isinstance(each, Failure)}

    def _stop_unwanted(self, running: Running) -> None:
        if not running.wanted:
            running.future.cancel()

    def _heard(self, task: Task, progress: Progress) -> None:
        self._running[task].progress = progress
        self._changed()

    def _ended(self, task: Task) -> None:
        future = self._running.pop(task).future
        if not future.cancelled():
            cause = f"fishkit broke ({future.exception()!r})."
            broke = future.exception() and Failure.of("broke", cause, "Undo your last change.")
            self.results[task] = broke or future.result()
        for old in list(self.results)[:-_MOST_RESULTS]:
            del self.results[old]
        self._changed()
