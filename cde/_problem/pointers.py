"""Reads C pointers out of ctypes, cffi, numba, capsules and SciPy, importing none but ctypes."""

import ctypes
import sys
from types import BuiltinFunctionType
from typing import Any, NamedTuple

import numpy as np

from .._binding import is_capsule, read_capsule
from .._util.checks import shown
from .._util.extras import instance_of

_CTYPES_POINTERS = (
    ctypes.c_void_p,
    ctypes.c_char_p,
    ctypes._Pointer,
    type(ctypes.byref(ctypes.c_int())),
)
_CTYPES_NAMES = {None: "void", ctypes.c_void_p: "void *", ctypes.c_size_t: "size_t"}


class FunctionPointer(NamedTuple):
    address: int
    signature: str  # as C writes it
    data: int = 0


def function_pointer(fun: Any) -> FunctionPointer | None:
    """None if `fun` is no kind of C function."""
    if isinstance(fun, ctypes._CFuncPtr):  # type: ignore[attr-defined]
        return FunctionPointer(_ctypes_address(fun), _ctypes_signature(fun))
    if is_capsule(fun):
        name, address, context = read_capsule(fun)
        return FunctionPointer(address, name or "missing from the capsule's name", context)
    if instance_of(fun, "numba.core.ccallback", "CFunc"):
        try:
            return FunctionPointer(fun.address, _ctypes_signature(fun.ctypes))
        except TypeError:
            return FunctionPointer(fun.address, "in numba types that C does not have")
    if instance_of(fun, "scipy._lib._ccallback", "LowLevelCallable"):
        # It holds a capsule with all three parts, which is how SciPy's own routines read it.
        return function_pointer(tuple.__getitem__(fun, 0))
    if isinstance(fun, BuiltinFunctionType) and instance_of(fun.__self__, "_cffi_backend", "Lib"):
        fun = _ffi().addressof(fun.__self__, fun.__name__)
    if _is_cffi(fun):
        return FunctionPointer(_cffi_address(fun, ("function",)), _ffi().typeof(fun).cname)
    return None


def data_address(data: Any) -> tuple[int, object]:
    """The address that `data` stands for, and an object that keeps it valid."""
    if data is None:
        return 0, None
    if isinstance(data, _CTYPES_POINTERS):
        return _ctypes_address(data), data
    if is_capsule(data):
        return read_capsule(data)[1], data
    if _is_cffi(data) and (address := _cffi_address(data, ("pointer", "array"))):
        return address, data
    if isinstance(data, np.ndarray):
        if data.flags.c_contiguous and data.flags.aligned and not data.dtype.hasobject:
            return data.ctypes.data, data
    elif isinstance(data, ctypes.Structure | ctypes.Union | ctypes.Array | ctypes._SimpleCData):
        return ctypes.addressof(data), data
    raise TypeError(
        f"args holds {shown(data)}, which cannot be a compiled objective's `void *data`. Pass a "
        "C-contiguous NumPy array of numbers, a ctypes object, a cffi pointer or a capsule."
    )


def _ctypes_address(pointer: Any) -> int:
    # ctypes.cast would tie the object into a cycle of references.
    if isinstance(pointer, ctypes._CFuncPtr | ctypes._Pointer):  # type: ignore[attr-defined]
        return ctypes.c_void_p.from_address(ctypes.addressof(pointer)).value or 0
    return ctypes.cast(pointer, ctypes.c_void_p).value or 0


def _ctypes_signature(fun: Any) -> str:
    if fun._flags_ & ctypes._FUNCFLAG_PYTHONAPI:  # type: ignore[attr-defined]
        return "one that needs the GIL (use CDLL or CFUNCTYPE)"
    if fun.argtypes is None:
        return "undeclared (set its argtypes and restype)"
    return f"{_ctypes_name(fun.restype)} ({', '.join(map(_ctypes_name, fun.argtypes))})"


def _ctypes_name(kind: Any) -> str:
    if kind in _CTYPES_NAMES:
        return _CTYPES_NAMES[kind]
    if isinstance(kind, type) and issubclass(kind, ctypes._Pointer):
        return f"{_ctypes_name(kind._type_)} *"
    if getattr(kind, "_dtype_", None) is np.dtype(float):  # numpy.ctypeslib.ndpointer
        return "double *"
    return "int" if kind is ctypes.c_int else getattr(kind, "__name__", "?").removeprefix("c_")


def _ffi() -> Any:
    return sys.modules["_cffi_backend"].FFI()


def _is_cffi(candidate: object) -> bool:
    return instance_of(candidate, "_cffi_backend", "_CDataBase")


def _cffi_address(pointer: Any, kinds: tuple[str, ...]) -> int:
    ffi = _ffi()
    return int(ffi.cast("uintptr_t", pointer)) if ffi.typeof(pointer).kind in kinds else 0
