"""numba, set up once for every hot loop."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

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


_announcer = _Announcer()
event.register("numba:compile", _announcer)


def compiled(function: F) -> F:
    """`numba.njit`, cached on disk where there is a place to write, with numpy's rules for 1/0."""
    try:
        dispatcher = numba.njit(function, cache=True, error_model="numpy")
    except RuntimeError:
        dispatcher = numba.njit(function, error_model="numpy")
    _announcer.expected.add(dispatcher)
    return dispatcher
