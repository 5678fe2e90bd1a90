"""Keeps machine code on disk. numba's own cache looks only at a function's own file, and trusts what it reads."""

from __future__ import annotations

import contextlib
import hashlib
import itertools
import logging
import os
import pickle
import re
import secrets
import sys
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import bytecode, caching, config, event, runtime, serialize, sigutils

from fishkit.modelling.compiled.dependencies import Dependencies, digest

_VERSIONS = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
# Cached code needs only numba's runtime, and not its whole compiler. That is checked for these versions.
_RUNTIME_IS_ENOUGH = numba.__version__.startswith("0.68.")
_ADDRESS = re.compile(r"(0x|#)[0-9a-fA-F]{6}")
_log = logging.getLogger("fishkit")
# Each function's digest when this process first built it into something.
_first_digests: dict[object, str] = {}


class DiskCache(caching.NullCache):
    """A file for each signature: a checksum of the dependencies and the code, then the code.

    A file that is stale, damaged or out of reach is a miss, and never an error.
    """

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    @cached_property
    def _store(self) -> Any:
        """Its folder is NUMBA_CACHE_DIR, or `__pycache__`, or the user's cache folder, whichever is writable."""
        return caching.CompileResultCacheImpl(self._dispatcher.py_func)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            if _RUNTIME_IS_ENOUGH:
                runtime.rtsys.initialize(target_context)
            else:
                target_context.refresh()
            found = self._dependencies(sig)
            if place := self._place(sig, found, target_context.codegen()):
                path, key = place
                checksum, _, code = path.read_bytes().partition(b"\n")
                if checksum == _checksum(key, code):
                    loaded = self._store.rebuild(target_context, pickle.loads(code))
                    _remember(found)
                    return loaded
        except Exception as error:
            _log.debug("No cached code for %s: %r", self._dispatcher.__name__, error)
        return None

    def save_overload(self, sig: Any, compiled: Any) -> None:
        try:
            _remember(found := self._dependencies(sig))
            place = self._place(sig, found, compiled.codegen)
            if place and self._store.check_cachable(compiled):
                path, key = place
                code = serialize.dumps(self._store.reduce(compiled))
                _write(path, _checksum(key, code) + b"\n" + code)
        except Exception as error:
            _log.debug("Cannot cache %s: %r", self._dispatcher.__name__, error)
            if os.path.exists(self._dispatcher.py_func.__code__.co_filename):
                _warn_once()

    def _dependencies(self, sig: Any) -> Dependencies:
        arguments, returned = sigutils.normalize_signature(sig)
        return Dependencies((self._dispatcher, tuple(arguments), returned))

    def _place(self, sig: Any, found: Dependencies, codegen: Any) -> tuple[Path, str] | None:
        """The file, which a new version of the function overwrites, and the key that its code must have."""
        function = self._dispatcher.py_func
        # A constant has changed since a function was compiled with it, so no key describes the mixture.
        if any(_first_digests.get(each, now) != now for each, now in found.digests.items()):
            return None
        if _ADDRESS.search(str(sig)):
            return None  # Such a type, a function's for one, is new in every process.
        machine = (codegen.magic_tuple(), config.BOUNDSCHECK, int(config.OPT))
        key = digest(_VERSIONS, machine, found.digest)
        variant = key if function.__closure__ else function.__module__
        slot = digest(variant, str(sig), machine, sys.implementation.cache_tag)
        name = re.sub(r"[^\w.]", "", f"{Path(function.__code__.co_filename).stem}.{function.__name__}")
        return Path(self._store.locator.get_cache_path(), f"{name}-{slot[:16]}.compiled"), key


class UniqueNames(event.Listener):
    """numba tells closures of one name apart by a counter, which must not repeat in another process's cached code.

    Other libraries keep numba's own counter, since their cached gufuncs need it to repeat.
    """

    def __init__(self) -> None:
        if not hasattr(bytecode.FunctionIdentity, "_unique_ids"):
            raise AttributeError("it numbers its functions in a new way")
        self._counter = itertools.count(secrets.randbits(48))
        self._replaced: list[Any] = []

    def on_start(self, compiling: Any) -> None:
        if is_ours(compiling.data["dispatcher"]):
            self._replaced.append(bytecode.FunctionIdentity._unique_ids)
            bytecode.FunctionIdentity._unique_ids = self._counter

    def on_end(self, compiling: Any) -> None:
        if is_ours(compiling.data["dispatcher"]):
            bytecode.FunctionIdentity._unique_ids = self._replaced.pop()


def is_ours(dispatcher: object) -> bool:
    return isinstance(getattr(dispatcher, "_cache", None), DiskCache)


def _remember(found: Dependencies) -> None:
    for function, now in found.digests.items():
        _first_digests.setdefault(function, now)


def _checksum(key: str, code: bytes) -> bytes:
    return hashlib.sha256(key.encode() + code).hexdigest().encode()


def _write(path: Path, contents: bytes) -> None:
    """Whole or not at all, since other processes may be reading."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{secrets.token_hex(4)}")
    try:
        partial.write_bytes(contents)
        os.replace(partial, path)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


@cache
def _warn_once() -> None:
    _log.warning(
        "Compiled code cannot be saved, so the next run will compile again. "
        "Set NUMBA_CACHE_DIR to a folder that you can write in."
    )
