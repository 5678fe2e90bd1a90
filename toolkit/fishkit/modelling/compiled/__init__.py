"""numba, set up once for every hot loop."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba

F = TypeVar("F", bound=Callable[..., Any])


def _disk_cache() -> Callable[[Any], object] | None:
    """The cache reaches into numba.core, which numba is free to change. Without it, code compiles in every run."""
    try:
        from numba.core import event

        from fishkit.modelling.compiled.cache import DiskCache, UniqueNames
        from fishkit.modelling.compiled.progress import Announcer

        for listener in (UniqueNames(), Announcer()):
            event.register("numba:compile", listener)
    except Exception as error:
        logging.getLogger("fishkit").warning(
            "Each run will start slowly, because fishkit cannot save compiled code with numba %s (%s). "
            "Upgrade fishkit, or install an earlier numba.",
            numba.__version__,
            error,
        )
        return None
    return DiskCache


_DISK_CACHE = _disk_cache()


def compiled(function: F) -> F:
    """`numba.njit` with numpy's rules for 1/0, cached on disk until anything that it uses changes."""
    dispatcher = numba.njit(function, error_model="numpy")
    if _DISK_CACHE:
        dispatcher._cache = _DISK_CACHE(dispatcher)
    return dispatcher
