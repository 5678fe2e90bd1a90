"""Finds everything that numba builds into a function: the functions it calls, and the constants they read."""

from __future__ import annotations

import enum
import hashlib
import sys
from collections.abc import Iterator, Mapping
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.types import abstract, containers
from numba.core.typing.templates import builtin_registry

# These are known by their versions.
_LIBRARIES = {"llvmlite", "numba", "numpy", "scipy", *sys.stdlib_module_names}
# Where numba's wrappers keep the Python function: njit, cfunc, vectorize and intrinsic.
_WRAPPED = ("py_func", "_pyfunc", "_dispatcher", "_defn")
_PLAIN = (type(None), bool, int, float, complex, str, bytes, slice, np.generic, np.dtype)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


class Dependencies:
    """`digests` has one for each function that `root` reaches, and `digest` covers them all.

    They come from the code in memory, so comments, line numbers and files' dates play no part.
    """

    def __init__(self, root: object) -> None:
        self.dispatchers: set[object] = set()
        self._functions: list[FunctionType] = []
        self._open: set[int] = set()
        self._links: list[int] = []
        described = self._described(root, ())
        # Describing a function adds those that it names to the list.
        self.digests = {function: self._digest(function) for function in self._functions}
        self.digest = digest(described, list(self.digests.values()), self._links)

    def _digest(self, function: FunctionType) -> str:
        codes = list(_codes(function.__code__))
        # These are the names of attributes as well as of globals. One too many does no harm.
        names = tuple(dict.fromkeys(name for code in codes for name in code.co_names))
        uses = [
            [(c.co_code, c.co_exceptiontable, c.co_names, c.co_varnames, c.co_argcount) for c in codes],
            [code.co_consts for code in codes],
            {name: function.__globals__[name] for name in names if name in function.__globals__},
            [_held(cell) for cell in function.__closure__ or ()],
            function.__defaults__,
            function.__kwdefaults__,
            list(_overloads(function)),
        ]
        return digest(function.__module__, function.__qualname__, self._described(uses, names))

    def _described(self, value: Any, names: tuple[str, ...]) -> object:
        """Plain data that changes whenever the value would compile differently."""
        if isinstance(value, _PLAIN):
            return repr(value)
        if id(value) in self._open:
            return "itself"
        self._open.add(id(value))
        try:
            return self._parts(value, names)
        finally:
            self._open.remove(id(value))

    def _parts(self, value: Any, names: tuple[str, ...]) -> object:
        def each(*values: Any) -> list[object]:
            return [self._described(inner, names) for inner in values]

        if isinstance(value, np.ndarray):
            return value.dtype.descr, value.shape, value.strides, hashlib.sha256(value.tobytes()).digest()
        if isinstance(value, tuple | list):
            return getattr(value, "_fields", ()), each(*value)
        if isinstance(value, Mapping):
            return each(*value.items())
        if isinstance(value, set | frozenset):
            return sorted(map(repr, each(*value)))
        if isinstance(value, enum.Enum):
            return each(value.name, value.value)
        if isinstance(value, abstract.Type):
            # The name of a named tuple's type leaves out its fields.
            inner = value.types if isinstance(value, containers.BaseTuple) else getattr(value, "dtype", None)
            return str(value), each(getattr(value, "instance_class", None), inner)
        if isinstance(value, ModuleType):
            if _is_library(value.__name__):
                return value.__name__
            return each({name: getattr(value, name) for name in names if hasattr(value, name)})
        if isinstance(value, FunctionType) and not _is_library(value.__module__):
            if value not in self._functions:
                self._functions.append(value)
            self._links.append(self._functions.index(value))
            return "function"
        if isinstance(value, type) and not _is_library(value.__module__):
            methods = getattr(getattr(value, "class_type", None), "jit_methods", None)
            fields = [getattr(value, name, None) for name in ("_fields", "_field_defaults", "__members__")]
            return value.__module__, value.__qualname__, each(methods, *fields)
        if type(value).__module__.startswith("numba."):
            if hasattr(value, "py_func"):
                self.dispatchers.add(value)
            return each(*(getattr(value, name, None) for name in (*_WRAPPED, "targetoptions", "locals")))
        return type(value).__name__, getattr(value, "__module__", ""), getattr(value, "__name__", "")


def _is_library(module: str | None) -> bool:
    """A user's `statistics.py` is no library, so the module must also come from the library's folder."""
    top = (module or "").partition(".")[0]
    if top not in sys.stdlib_module_names:
        return top in _LIBRARIES
    file = getattr(sys.modules.get(top), "__file__", None)
    return file is None or file.startswith((sys.base_prefix, sys.base_exec_prefix))


def _held(cell: CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:
        return None  # It is empty.


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _overloads(function: FunctionType) -> Iterator[object]:
    """What `numba.extending.overload` compiles in this function's place."""
    for known, kind in builtin_registry.globals:
        if known is function:
            yield from (getattr(template, "_overload_func", None) for template in kind.templates)
