"""Recognises a user's compiled objective, and makes it one that the core can call."""

import ctypes
import re
import threading
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from functools import lru_cache
from typing import Any

from .._binding import UserObjective
from .._util.checks import shown
from .._util.extras import instance_of
from .builtin import Function
from .pointers import FunctionPointer, data_address, function_pointer

_SIZES = ["size_t", "ssize_t", "py_ssize_t", "uintptr_t", "intptr_t", "ptrdiff_t"] + [
    spelling
    for name, kind in {
        "int": ctypes.c_int,
        "long": ctypes.c_long,
        "longlong": ctypes.c_longlong,
        "int64_t": ctypes.c_int64,
    }.items()
    if ctypes.sizeof(kind) == ctypes.sizeof(ctypes.c_size_t)
    for spelling in (name, f"u{name}", f"unsigned{name}")
]
_SIZE = f"(?:{'|'.join(_SIZES)})"
# These match a signature in lower case, without spaces, const or (*).
_OF_POINT = re.compile(rf"double\(double\*,{_SIZE},\w+\*+\)")
_OF_BATCH = re.compile(rf"int\(double\*,{_SIZE},{_SIZE},double\*,\w+\*+\)")

_RIGHT_SIGNATURES = """Pass a function with one of these:
    double f(const double *x, size_t dim, void *data)
    int f(const double *x, size_t n, size_t dim, double *out, void *data)
For numba.cfunc, they are:
    "float64(CPointer(float64), uintp, voidptr)"
    "intc(CPointer(float64), uintp, uintp, CPointer(float64), voidptr)\""""

_own_threads_lock = threading.RLock()


def is_objective(fun: object) -> bool:
    """Capsules and LowLevelCallables are objectives, though Python cannot call them."""
    return callable(fun) or function_pointer(fun) is not None


def has_own_threads(fun: Any) -> bool:
    """numba's fallback thread pool ends the process if two threads enter it."""
    return is_jitted(fun) and bool(fun.targetoptions.get("parallel"))


def one_at_a_time(functions: Iterable[object]) -> AbstractContextManager[object]:
    """Guards calls on an executor's threads, if one of the functions needs it."""
    return _own_threads_lock if any(map(has_own_threads, functions)) else nullcontext()


def suits_threads(fun: Any, args: tuple[Any, ...] = (), vectorized: bool = False) -> bool:
    """Whether runs on `fun` release the GIL, and may go on side by side."""
    if isinstance(fun, Function):
        return True
    return not has_own_threads(fun) and _pointer_to(fun, args, vectorized) is not None


def compile_objective(
    fun: object, dim: int, args: tuple[Any, ...] = (), vectorized: bool = False
) -> UserObjective | None:
    """None if `fun` has to be called through Python."""
    found = _pointer_to(fun, args, vectorized)
    if found is None:
        return None
    (address, signature, data), owner = found
    plain = re.sub(r"\bconst\b|\(\*\)|\s", "", signature).lower()
    takes_batches = _OF_BATCH.fullmatch(plain) is not None
    if not (takes_batches or _OF_POINT.fullmatch(plain)):
        raise TypeError(f"fun is compiled, and its signature is {signature}. {_RIGHT_SIGNATURES}")
    if len(args) > (0 if data else 1):
        advice = "already has its data. Leave args out" if data else "takes one: args=(data,)"
        raise TypeError(f"args is {shown(args)}, but this compiled objective {advice}.")
    data, data_owner = data_address(args[0]) if args else (data, None)
    return UserObjective(address, takes_batches, data, dim, (owner, data_owner))


def _pointer_to(
    fun: object, args: tuple[Any, ...], vectorized: bool
) -> tuple[FunctionPointer, object] | None:
    if is_jitted(fun) and not args and not vectorized:
        fun = _as_cfunc(fun)
    pointer = function_pointer(fun)
    return None if pointer is None else (pointer, fun)


def is_jitted(fun: object) -> bool:
    return instance_of(fun, "numba.core.registry", "CPUDispatcher")


@lru_cache(maxsize=64)
def _as_cfunc(jitted: Any) -> object:
    """None if it is no compiled function from an array to a number: Python then says why."""
    import numba

    def of_point(x: Any, dim: int, _data: Any) -> Any:
        return jitted(numba.carray(x, dim))

    if jitted.targetoptions.get("forceobj"):
        return None
    try:
        return numba.cfunc("float64(CPointer(float64), uintp, voidptr)")(of_point)
    except numba.NumbaError:
        return None
