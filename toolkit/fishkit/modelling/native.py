"""Lets compiled code call a growth model's production function, whoever wrote it.

The function travels as a machine address. Passing the function itself would make numba recompile
every caller in every process.
"""

from __future__ import annotations

import ctypes
import inspect
import math
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

MAX_PARAMETERS = 8
_ARGUMENTS = 1 + MAX_PARAMETERS


@intrinsic
def call_address(typing: Any, address: Any, biomass: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        shape = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()] * _ARGUMENTS)
        unpacked = [builder.extract_value(arguments[2], i) for i in range(MAX_PARAMETERS)]
        return builder.call(builder.inttoptr(arguments[0], shape.as_pointer()), [arguments[1], *unpacked])

    return numba.float64(numba.int64, numba.float64, values), generate


def address_of(production: Callable[..., Any], count: int) -> int:
    """The address of `production(biomass, *values)`, which takes `count` values."""
    return _native(production, count)[0]


@cache
def _native(production: Callable[..., Any], count: int) -> tuple[int, object]:
    """Also returns the object that owns the address, for the cache to keep alive."""
    if inspect.isfunction(production):
        try:
            compiled = _compile(production, count)
            return compiled.address, compiled
        except Exception:
            pass  # Anything that numba cannot compile still works, more slowly.

    def interpreted(*arguments: float) -> float:
        try:
            with np.errstate(all="ignore"):
                return float(production(*map(np.float64, arguments[: count + 1])))
        except Exception:
            return math.nan

    callback = ctypes.CFUNCTYPE(*[ctypes.c_double] * (1 + _ARGUMENTS))(interpreted)
    return ctypes.cast(callback, ctypes.c_void_p).value or 0, callback


def _compile(production: Callable[..., Any], count: int) -> Any:
    inner = numba.njit(production, error_model="numpy")
    end = count + 1

    def on_numbers(
        b: float, p: float, q: float, r: float, s: float, t: float, u: float, v: float, w: float
    ) -> Any:
        return inner(*(b, p, q, r, s, t, u, v, w)[:end])

    def on_arrays(
        b: float, p: float, q: float, r: float, s: float, t: float, u: float, v: float, w: float
    ) -> Any:
        return inner(np.full(1, b), *(b, p, q, r, s, t, u, v, w)[1:end])[0]

    build = numba.cfunc(numba.float64(*[numba.float64] * _ARGUMENTS), error_model="numpy")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return build(on_numbers)
        except numba.TypingError:
            return build(on_arrays)  # np.where and the like return arrays.
