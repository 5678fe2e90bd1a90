"""A worker process. It reads pickled requests from standard input, and writes progress and results back."""

from __future__ import annotations

import contextlib
import importlib
import logging
import os
import pickle
import sys
import time
from typing import IO, Any

from fishkit import InputError, Mistake, StepError
from fishkit_plugins.app.jobs.bench import Bench
from fishkit_plugins.app.jobs.messages import Failure, Progress

_SECONDS_BETWEEN_REPORTS = 0.2


class _Channel(logging.Handler):
    """fishkit's notices, such as that of a first compilation, are progress too."""

    def __init__(self, out: IO[bytes]) -> None:
        super().__init__(logging.INFO)
        self._out, self._told = out, time.monotonic()

    def send(self, message: object) -> None:
        content = pickle.dumps(message)
        try:
            self._out.write(len(content).to_bytes(8) + content)
            self._out.flush()
        except OSError:
            os._exit(0)  # The server has gone.

    def tell(self, progress: Progress) -> None:
        if time.monotonic() - self._told > _SECONDS_BETWEEN_REPORTS or not progress.total:
            self._told = time.monotonic()
            self.send(progress)

    def emit(self, record: logging.LogRecord) -> None:
        self.tell(Progress(record.getMessage()))


def perform(bench: Bench, job: str, folder: str, arguments: dict[str, Any]) -> object:
    """`job` is "module.function" in this package."""
    module, _, name = job.partition(".")
    try:
        function = getattr(importlib.import_module(f"{__package__}.{module}"), name)
        with bench.inside(folder):
            return function(bench, **arguments)
    except InputError as error:
        return Failure(error.mistakes)
    except StepError as error:
        return Failure([Mistake(error.message, code=error.code, remedy=error.remedy)])
    except Exception as error:
        cause = f"fishkit broke ({type(error).__name__}: {error})."
        return Failure.of("broke", cause, "Undo your last change, and tell the people who gave you fishkit.")


def main() -> None:
    # The pipes get descriptors of their own, so that a plugin that prints or reads cannot disturb them.
    requests, channel = os.fdopen(os.dup(0), "rb"), _Channel(os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    log = logging.getLogger("fishkit")
    log.addHandler(channel)
    log.setLevel(logging.INFO)
    with contextlib.suppress(EOFError):
        bench = Bench(pickle.load(requests), channel.tell)
        while True:
            channel.send(perform(bench, *pickle.load(requests)))
    sys.exit(0)


if __name__ == "__main__":
    main()
