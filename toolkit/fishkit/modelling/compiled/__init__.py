"""numba, set up once for every hot loop."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

from fishkit.modelling.compiled.cache import DiskCache, UniqueNames
from fishkit.modelling.compiled.progress import Announcer

F = TypeVar("F", bound=Callable[..., Any])

event.register("numba:compile", Announcer())
event.register("numba:compile", UniqueNames())


def compiled(function: F) -> F:
    """`numba.njit` with numpy's rules for 1/0, cached on disk until anything that it uses changes."""
    dispatcher = numba.njit(function, error_model="numpy")
    dispatcher._cache = DiskCache(dispatcher)
    return dispatcher
