"""Explains the pause while code that is not in the cache compiles."""

from __future__ import annotations

import contextlib
import logging
import math
import time
from typing import Any

from numba.core import event

from fishkit.modelling.compiled.cache import is_ours
from fishkit.modelling.compiled.dependencies import Dependencies

_EVERY_SECONDS = 5.0
_log = logging.getLogger("fishkit")


class Announcer(event.Listener):
    """Every few seconds, says how many of the functions that a call needs are compiled."""

    def __init__(self) -> None:
        self._called: Any = None
        self._needed: list[Any] = []
        self._said = -math.inf

    def on_start(self, compiling: Any) -> None:
        dispatcher = compiling.data["dispatcher"]
        if self._called is None and is_ours(dispatcher) and _log.isEnabledFor(logging.INFO):
            self._called, self._needed = dispatcher, [dispatcher]
            # Code that cannot be followed is for numba to explain.
            with contextlib.suppress(Exception):
                self._needed = [each for each in Dependencies(dispatcher).dispatchers if is_ours(each)]
        self._say()

    def on_end(self, compiling: Any) -> None:
        if compiling.data["dispatcher"] is self._called:
            self._called = None
        self._say()

    def _say(self) -> None:
        if self._called is None or time.monotonic() - self._said < _EVERY_SECONDS:
            return
        why = " This can take a minute, and later runs will not need it." if self._said == -math.inf else ""
        self._said = time.monotonic()
        done = sum(bool(each.overloads) for each in self._needed if each is not self._called)
        _log.info(
            "Preparing a calculation for its first use: %d of %d parts are ready.%s",
            done,
            len(self._needed),
            why,
        )
