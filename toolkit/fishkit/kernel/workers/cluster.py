"""The executor for an existing Dask cluster."""

from __future__ import annotations

import logging
import pickle
from collections.abc import Callable, Iterable
from concurrent import futures
from typing import Any

import fishkit
from fishkit.contracts.errors import InputError, Mistake, StepError
from fishkit.contracts.plugin import Plugin
from fishkit.contracts.registry import Registry
from fishkit.kernel.workers.pools import Pool

CONNECT_SECONDS = 5.0
_log, _dask_log = logging.getLogger("fishkit"), logging.getLogger("distributed.client")


class Cluster(Pool):
    """Connects at once, so that a wrong address or a worker without a plugin shows before any work."""

    def __init__(
        self, address: str, registry: Registry, plugins: Iterable[tuple[type[Plugin], Plugin]]
    ) -> None:
        super().__init__(registry, plugins)
        self._address = address
        self._client: Any = None
        self._waiting = False
        self._entry = _entry(fishkit.__version__)
        try:
            replies = self._connected().run(self._entry, self._setup, pickle.dumps([]), on_error="return")
            for name, reply in replies.items():
                if isinstance(reply, Exception):
                    raise InputError(Mistake(str(reply), key=f"worker {name}", code="worker-differs"))
        except BaseException:
            self.close()
            raise

    def _refusal(self, code: str, cause: str, remedy: str) -> InputError:
        return InputError(Mistake(cause, key=f"--scheduler {self._address}", code=code, remedy=remedy))

    def _connected(self) -> Any:
        if self._client is not None:
            return self._client
        try:
            from distributed import Client
        except ImportError:
            raise self._refusal(
                "no-dask", "A cluster needs Dask.", 'Install fishkit with its extra, "cluster".'
            ) from None
        _dask_log.addFilter(_when_debugging)
        try:
            self._client = Client(self._address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError):
            raise self._refusal(
                "no-scheduler",
                "No Dask scheduler answers there.",
                "Give the address that `dask scheduler` printed, such as tcp://HOST:8786.",
            ) from None
        return self._client

    def _workers(self) -> int:
        try:
            threads = sum(self._connected().nthreads().values())
        except OSError as error:
            raise futures.CancelledError from error
        if not threads and not self._waiting:
            _log.warning(
                "The cluster has no workers. Waiting for one: start `dask worker %s`.", self._address
            )
        self._waiting = not threads
        return threads

    def _submit(self, batch: bytes) -> futures.Future[tuple[float, bytes]]:
        return self._connected().get_executor(pure=False).submit(self._entry, self._setup, batch)

    def _loss(self, error: BaseException) -> StepError | None:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError

        if isinstance(error, KilledWorker):
            cause = "Every worker that tried one task died, perhaps for lack of memory."
            return StepError(cause, code="worker-died", remedy="See the workers' logs.")
        if isinstance(error, futures.CancelledError | ClosedClientError):
            cause = f"The connection to the scheduler at {self._address} was lost."
            return StepError(cause, code="scheduler-lost", remedy="Restart it, and run again.")
        return None

    def close(self) -> None:
        if self._client is not None:
            self._client.close()
            self._client = None
        _dask_log.removeFilter(_when_debugging)


def _when_debugging(record: logging.LogRecord) -> bool:
    """Dask logs long tracebacks for what fishkit explains in a line."""
    return _log.isEnabledFor(logging.DEBUG)


def _entry(version: str) -> Callable[[bytes, bytes], tuple[float, bytes]]:
    """A nested function travels as code, so it arrives even where fishkit is missing or different."""

    def fishkit_batch(setup: bytes, batch: bytes) -> tuple[float, bytes]:
        remedy = f"Install fishkit {version} on every worker."
        try:
            from fishkit import __version__
        except ImportError:
            raise RuntimeError(f"A worker lacks fishkit. {remedy}") from None
        if __version__ != version:
            raise RuntimeError(f"A worker has fishkit {__version__}. {remedy}")
        from fishkit.kernel.workers.worker import work

        return work(setup, batch)

    return fishkit_batch
