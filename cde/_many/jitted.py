"""Makes a C function of a numba function ``fun(x, row, *args)``.

Its data is a table of addresses: the row's, then that of all the arrays' sizes, then one for each
array or number in `args`. Only types are compiled in, so other data needs no second compilation.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._problem.compiled import is_jitted
from .._util.checks import is_masked_array

_SOURCE = """
def of_point(x, dim, table):
    sizes = carray(table[1], {size_count}, intp)
    return fun(carray(x, dim), {arguments})
"""


class NoCompiledForm(Exception):
    """The function has to be called through Python."""


class JittedCall:
    """`cfunc` takes a copy of `table` as its data, with the address of a row as the first entry."""

    def __init__(self, fun: Any, rows: NDArray[Any], args: tuple[Any, ...]) -> None:
        if fun.targetoptions.get("forceobj"):
            raise NoCompiledForm
        self._sizes: list[int] = []
        self._constants: list[object] = []
        self._arrays: list[NDArray[Any]] = []
        arguments = [self._reader(0, rows.shape[1:], rows.dtype, rows.ndim == 1)]
        arguments += map(self._expression, args)
        source = _SOURCE.format(size_count=len(self._sizes), arguments=", ".join(arguments))
        self.cfunc = _compile(fun, source, *self._constants)
        self._arrays.insert(0, np.array(self._sizes, np.intp))
        self.table = np.array([0, *(array.ctypes.data for array in self._arrays)], np.uintp)

    def _expression(self, value: Any) -> str:
        if type(value) is tuple:
            return f"({''.join(f'{self._expression(item)}, ' for item in value)})"
        if value is None or type(value) is str or is_jitted(value):
            return self._constant(value)
        is_number = isinstance(value, int | float | complex | np.generic)
        if not (is_number or isinstance(value, np.ndarray)) or is_masked_array(value):
            raise NoCompiledForm
        # Writable, because the function is compiled for arrays that are.
        self._arrays.append(array := np.require(value, requirements=["C", "A", "W"]))
        return self._reader(len(self._arrays) + 1, array.shape, array.dtype, is_number)

    def _reader(self, entry: int, shape: tuple[int, ...], dtype: Any, is_number: bool) -> str:
        if dtype.hasobject:
            raise NoCompiledForm
        if is_number:
            return f"carray(table[{entry}], 1, {self._constant(dtype)})[0]"
        sizes = "".join(f"sizes[{len(self._sizes) + axis}], " for axis in range(len(shape)))
        self._sizes += shape
        return f"carray(table[{entry}], ({sizes}), {self._constant(dtype)})"

    def _constant(self, value: object) -> str:
        self._constants.append(value)
        return f"constant_{len(self._constants) - 1}"


@lru_cache(maxsize=64, typed=True)
def _compile(fun: Any, source: str, *constants: object) -> object:
    import numba

    # From text, as numba has no way to build a call with any number of arguments.
    names = {f"constant_{index}": value for index, value in enumerate(constants)}
    names.update(fun=fun, carray=numba.carray, intp=np.intp, __name__=__name__)
    exec(source, names)
    try:
        return numba.cfunc("float64(CPointer(float64), uintp, CPointer(voidptr))")(
            names["of_point"]
        )
    except numba.NumbaError:
        raise NoCompiledForm from None
