"""What happens on a worker. Everything arrives as bytes, since tasks cannot be unpickled before plugins load."""

from __future__ import annotations

import logging
import os
import pickle
import signal
import threading
import time
import warnings
from functools import lru_cache

import cloudpickle

from fishkit.contracts.errors import InputError, Mistake
from fishkit.contracts.registry import Registry
from fishkit.kernel.workers.executor import Host


def _differs(cause: str) -> InputError:
    remedy = "Install the same packages on every worker as on this machine."
    return InputError(Mistake(cause, code="worker-differs", remedy=remedy))


def work(setup: bytes, batch: bytes) -> tuple[float, bytes]:
    """The seconds that a batch of tasks took, and their values."""
    try:
        host, tasks = _host(setup), pickle.loads(batch)
    except ModuleNotFoundError as error:
        raise _differs(f"A worker lacks the module '{error.name}'.") from None
    started = time.perf_counter()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        values = [task(host) for task in tasks]
    return time.perf_counter() - started, cloudpickle.dumps(values)


@lru_cache(maxsize=4)
def _host(setup: bytes) -> Host:
    registry: Registry
    registry, needed = pickle.loads(setup)
    problems = []
    for point, name, provider in needed:
        plugin = f"the {point.noun} '{name}' from {provider.name} {provider.version}".rstrip()
        if name not in registry.names(point):
            problems.append(f"A worker lacks {plugin}.")
        elif (found := registry.provider(registry.get(point, name))) != provider:
            problems.append(f"This run uses {plugin}, but a worker has {found.name} {found.version}.")
    if problems:
        raise _differs(" ".join([*problems, *registry.problems]))
    return Host(registry)


def start_local(parent: int, debug: bool) -> None:
    """Prepares a process on the user's machine, which shares the terminal and must not outlive the run."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A plugin that prints must not spoil `--json`.
    os.dup2(2, 1)
    log = logging.getLogger("fishkit")
    # The parent has already reported any broken plugin.
    log.addHandler(logging.StreamHandler() if debug else logging.NullHandler())
    log.setLevel(logging.DEBUG)
    if os.name == "posix":
        threading.Thread(target=_exit_without, args=(parent,), daemon=True).start()


def _exit_without(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
