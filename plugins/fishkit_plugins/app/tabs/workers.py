"""Worker processes, shared by all tabs. Cancelling a task ends its process, which stops compiled code too."""

from __future__ import annotations

import asyncio
import contextlib
import json
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from fishkit import Registry
from fishkit_plugins.app.jobs.messages import Failure, Progress

_MOST_WORKERS = 4
# A new worker takes seconds to load its libraries, so a task waits this long for a busy one.
_PATIENCE = 5.0
# Ctrl-C is for the server alone, which then ends its workers.
_APART: dict[str, Any] = (
    {"creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)}
    if sys.platform == "win32"
    else {"process_group": 0}
)


@dataclass(frozen=True)
class Task:
    """A job with all that it depends on, so equal tasks have equal results. `label` is shown while it runs."""

    job: str
    folder: str
    arguments: str
    label: str = field(compare=False)

    @classmethod
    def of(cls, label: str, job: str, folder: str, **arguments: Any) -> Task:
        return cls(job, folder, json.dumps(arguments, default=str), label)


@dataclass(eq=False)
class _Worker:
    """`folder` is that of its last task, whose results it still holds."""

    process: asyncio.subprocess.Process | None = None
    folder: str = ""
    busy: bool = False

    async def perform(self, task: Task, registry: Registry, tell: Callable[[Progress], None]) -> object:
        request = pickle.dumps((task.job, task.folder, json.loads(task.arguments)))
        if self.process is None or self.process.returncode is not None:
            # With -P, no file in the working folder can be imported.
            words = [sys.executable, "-P", "-m", "fishkit_plugins.app.jobs.worker"]
            self.process = await asyncio.create_subprocess_exec(
                *words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **_APART
            )
            request = pickle.dumps(registry) + request
        assert self.process.stdin and self.process.stdout
        self.process.stdin.write(request)
        while True:
            size = int.from_bytes(await self.process.stdout.readexactly(8))
            message = pickle.loads(await self.process.stdout.readexactly(size))
            if not isinstance(message, Progress):
                return message
            tell(message)

    async def stop(self) -> None:
        process, self.process, self.folder = self.process, None, ""
        if process is not None:
            with contextlib.suppress(ProcessLookupError):
                process.kill()
            await process.communicate()


class Workers:
    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._all = [_Worker()]
        self._stopped = False

    async def perform(self, task: Task, tell: Callable[[Progress], None]) -> object:
        """The job's result, or a Failure. `tell` is first called when a worker has taken the task."""
        worker = await self._take(task.folder)
        try:
            tell(Progress(""))
            return await worker.perform(task, self._registry, tell)
        except asyncio.CancelledError:
            await worker.stop()
            raise
        except (asyncio.IncompleteReadError, OSError):
            await worker.stop()
            cause = "The calculation stopped suddenly, perhaps because memory ran out."
            return Failure.of("crashed", cause, "Close other programs, or use fewer rows, and try again.")
        finally:
            worker.busy = False

    async def _take(self, folder: str) -> _Worker:
        began = time.monotonic()
        while not self._stopped:
            impatient = time.monotonic() - began > _PATIENCE
            own = [worker for worker in self._all if worker.folder == folder]
            idle = [worker for worker in (own if own and not impatient else self._all) if not worker.busy]
            if not idle and impatient and len(self._all) < _MOST_WORKERS:
                self._all.append(_Worker())
            elif idle:
                worker = min(idle, key=lambda each: (each.folder != folder, each.process is None))
                worker.busy, worker.folder = True, folder
                return worker
            await asyncio.sleep(0.01)
        raise asyncio.CancelledError

    async def stop(self) -> None:
        """Cancel the tasks first. Each then ends its own worker."""
        self._stopped = True
        for worker in self._all:
            while worker.busy:
                await asyncio.sleep(0.01)
            await worker.stop()
