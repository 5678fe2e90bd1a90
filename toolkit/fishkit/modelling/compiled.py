"""numba, set up once for every hot loop."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import caching, event, runtime

F = TypeVar("F", bound=Callable[..., Any])


class _Announcer(event.Listener):
    """Explains the pause, once, when the disk cache misses."""

    def __init__(self) -> None:
        self.expected: set[object] = set()
        self.announced = False

    def on_start(self, compiling: Any) -> None:
        if not self.announced and compiling.data["dispatcher"] in self.expected:
            self.announced = True
            logging.getLogger("fishkit").info("Compiling for this machine. This happens once, on first use.")

    def on_end(self, compiling: Any) -> None:
        pass


class _QuickCache(caching.FunctionCache):
    """numba imports its whole compiler before it reads the cache, but cached code needs only its runtime."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        runtime.rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


# That shortcut uses numba's internals, so other versions go without it.
_QUICK_CACHE_IS_CHECKED = numba.__version__.startswith("0.68.")
_announcer = _Announcer()
event.register("numba:compile", _announcer)


def compiled(function: F) -> F:
    """`numba.njit`, cached on disk where there is a place to write, with numpy's rules for 1/0."""
    try:
        dispatcher = numba.njit(function, cache=True, error_model="numpy")
        if _QUICK_CACHE_IS_CHECKED:
            dispatcher._cache = _QuickCache(function)
    except RuntimeError:
        dispatcher = numba.njit(function, error_model="numpy")
    _announcer.expected.add(dispatcher)
    return dispatcher
