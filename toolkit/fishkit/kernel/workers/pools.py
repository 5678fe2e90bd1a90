"""Executors that send batches of tasks to other processes, and the one for local cores."""

from __future__ import annotations

import contextlib
import logging
import os
import signal
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent import futures
from typing import Any

import cloudpickle

from fishkit.contracts.errors import StepError
from fishkit.contracts.plugin import Plugin
from fishkit.contracts.registry import Registry
from fishkit.kernel.workers import interrupt, worker
from fishkit.kernel.workers.executor import Executor, Host, Task

# Long enough to hide the cost of sending a batch, and short enough that an interrupted run loses little.
_BATCH_SECONDS = 0.25
_POLL_SECONDS = 0.25
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
# Without this, a new Python looks for every module in the current folder first.
_SAFE_PATH = "PYTHONSAFEPATH"


class Pool(Executor):
    """`plugins` are those that every worker must have, each with its extension point."""

    def __init__(self, registry: Registry, plugins: Iterable[tuple[type[Plugin], Plugin]]) -> None:
        needed = [(point, plugin.name, registry.provider(plugin)) for point, plugin in plugins]
        self._setup: bytes = cloudpickle.dumps((registry, needed))

    def _workers(self) -> int:
        raise NotImplementedError

    def _submit(self, batch: bytes) -> futures.Future[tuple[float, bytes]]:
        raise NotImplementedError

    def _loss(self, error: BaseException) -> StepError | None:
        """What to tell the user, if this error is the pool's and not a task's."""
        raise NotImplementedError

    def run(self, tasks: Sequence[Task], host: Host, label: str) -> Iterator[tuple[int, Any]]:
        if len(tasks) < 2:
            # A lone task stays here, where its own work can use the workers.
            yield from super().run(tasks, host, label)
            return
        try:
            yield from self._share(tasks, host, label)
        except BaseException as error:
            self.close()
            if loss := self._loss(error):
                raise loss from error
            raise

    def _share(self, tasks: Sequence[Task], host: Host, label: str) -> Iterator[tuple[int, Any]]:
        # Each batch under way, and the position of its first task.
        pending: dict[futures.Future[tuple[float, bytes]], int] = {}
        errors: dict[int, BaseException] = {}
        sent, done, size = 0, 0, 1
        while done < len(tasks):
            host.progress(label, done, len(tasks))
            interrupt.check()
            # Wait for earlier batches, so that the error is the one that a serial run would meet.
            if errors and all(start > min(errors) for start in pending.values()):
                raise errors[min(errors)]
            slots = 2 * max(self._workers(), 1)
            while not errors and sent < len(tasks) and len(pending) < slots:
                batch = tasks[sent : sent + max(1, min(size, (len(tasks) - sent) // slots))]
                pending[self._submit(cloudpickle.dumps(batch))] = sent
                sent += len(batch)
            # An interrupted wait can leave a future's lock taken, or release it twice.
            with interrupt.hold():
                finished = futures.wait(pending, _POLL_SECONDS, futures.FIRST_COMPLETED).done
            for future in finished:
                start = pending.pop(future)
                if error := future.exception():
                    errors[start] = error
                    continue
                seconds, pickled = future.result()
                values = cloudpickle.loads(pickled)
                size = min(4 * size, int(len(values) * _BATCH_SECONDS / max(seconds, 1e-6)) + 1)
                done += len(values)
                yield from enumerate(values, start)
        host.progress(label, done, len(tasks))


class Cores(Pool):
    """joblib's process pool, started at first use. Each process has one thread."""

    def __init__(self, jobs: int, registry: Registry, plugins: Iterable[tuple[type[Plugin], Plugin]]) -> None:
        super().__init__(registry, plugins)
        self._jobs = jobs
        self._pool: Any = None
        self._latest: futures.Future[tuple[float, bytes]] | None = None

    def _workers(self) -> int:
        from joblib import cpu_count

        if self._pool is None:
            self._jobs = min(self._jobs, cpu_count())
        return self._jobs

    def _submit(self, batch: bytes) -> futures.Future[tuple[float, bytes]]:
        from joblib.externals.loky import ProcessPoolExecutor

        with interrupt.hold(), _children_ignore_this_folder():
            if starting := self._pool is None:
                self._pool = ProcessPoolExecutor(
                    self._jobs,
                    initializer=worker.start_local,
                    initargs=(os.getpid(), logging.getLogger("fishkit").isEnabledFor(logging.DEBUG)),
                    env=dict.fromkeys(_THREAD_LIMITS, "1") | {_SAFE_PATH: "1"},
                )
            with _children_deaf_to_ctrl_c() if starting else contextlib.nullcontext():
                self._latest = future = self._pool.submit(worker.work, self._setup, batch)
        return future

    def _loss(self, error: BaseException) -> StepError | None:
        if isinstance(error, futures.BrokenExecutor):
            cause = "A worker process died, perhaps for lack of memory."
            return StepError(cause, code="worker-died", remedy="Run again with fewer --jobs.")
        return None

    def close(self) -> None:
        if self._pool is not None:
            with interrupt.hold():
                self._let_queue_empty()
                self._pool.shutdown(kill_workers=True)
                self._pool = self._latest = None

    def _let_queue_empty(self) -> None:
        """joblib's own thread dies with a traceback if the workers are killed before it takes up every batch."""
        latest, deadline = self._latest, time.monotonic() + 5
        while latest and not (latest.running() or latest.done()) and time.monotonic() < deadline:
            time.sleep(0.001)


@contextlib.contextmanager
def _children_ignore_this_folder() -> Iterator[None]:
    """The processes that track the pool's resources take no environment but ours."""
    before = os.environ.get(_SAFE_PATH)
    os.environ[_SAFE_PATH] = "1"
    try:
        yield
    finally:
        if before is None:
            del os.environ[_SAFE_PATH]
        else:
            os.environ[_SAFE_PATH] = before


@contextlib.contextmanager
def _children_deaf_to_ctrl_c() -> Iterator[None]:
    """A new process inherits the blocked signal, and so prints no traceback even while it is starting."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, True)
        try:
            yield
        finally:
            ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
        return
    from multiprocessing import resource_tracker

    # Starting a tracker unblocks the signal, so none may start among the workers.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
