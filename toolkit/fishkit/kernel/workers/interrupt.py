"""Makes sure that Ctrl-C stops a run.

Compiled code turns a KeyboardInterrupt into a SystemError, and a C callback drops it. Either way the work
in hand is spoilt, so the signal is also remembered, and checked before any result is used.
"""

from __future__ import annotations

import contextlib
import signal
import sys
import threading
from collections.abc import Iterator

_pressed, _held = threading.Event(), threading.Event()


def _remember(*_: object) -> None:
    _pressed.set()
    if not _held.is_set():
        raise KeyboardInterrupt


@contextlib.contextmanager
def watch() -> Iterator[None]:
    """A program that handles the signal itself is left to do so, and so is an outer `watch`."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        try:
            yield
        finally:
            check()
        return
    # Python prints the traceback of what a callback or a finaliser drops. After Ctrl-C, that is only noise.
    report = sys.unraisablehook
    sys.unraisablehook = lambda dropped: None if _pressed.is_set() else report(dropped)
    signal.signal(signal.SIGINT, _remember)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.unraisablehook = report
        if _pressed.is_set():
            _pressed.clear()
            raise KeyboardInterrupt


@contextlib.contextmanager
def hold() -> Iterator[None]:
    """Keeps Ctrl-C waiting, around work that must not be left half done."""
    _held.set()
    try:
        yield
    finally:
        _held.clear()
    check()


def pressed() -> bool:
    return _pressed.is_set()


def check() -> None:
    if pressed():
        raise KeyboardInterrupt
