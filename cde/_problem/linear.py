"""The left side of a linear constraint."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._util.checks import Array, shown, to_array
from .space import Space

_PRODUCTS_AT_ONCE = 2**18


class LinearMap:
    """A matrix times each point; None is the identity. `limited` says which rows matter.

    Terms are added in order and without BLAS, whose rounding depends on the processor and on the
    size of the batch. So dense and sparse matrices give the same bits, too.
    """

    takes_rows = True

    def __init__(self, name: str, matrix: Any, space: Space, limited: NDArray[np.bool_]) -> None:
        shape, rows, columns, weights = _entries(name, matrix, space.dim)
        if shape[1:] != (space.dim,) or len(limited) not in (1, shape[0]):
            raise ValueError(
                f"{name} has {len(limited)} limits and a matrix of shape {shape}, and bounds has "
                f"{space.dim} variables. Pass a column for each, and a limit for each row."
                if matrix is not None
                else f"{name} has {len(limited)} limits. Pass {space.dim}, one for each variable."
            )
        order = np.lexsort((columns, rows))
        kept = order[(np.broadcast_to(limited, shape[0])[rows] & (weights != 0))[order]]
        self._rows, self._columns, self._weights = rows[kept], columns[kept], weights[kept]
        self._height, self._space = shape[0], space
        for j in np.intersect1d(self._columns, space.non_numeric):
            raise ValueError(
                f"{name} involves {space.place('bounds', int(j))}, which is not a number. Give it "
                "the coefficient 0, or use cde.Constraint."
            )

    def terms(self) -> tuple[Any, ...]:
        return self._rows, self._columns, self._weights

    def at_point(self, point: Array) -> Array:
        return self._products(self._space.numbers(point[None]))

    def at_rows(self, points: Array) -> Array:
        numbers = self._space.numbers(points)
        step = max(_PRODUCTS_AT_ONCE // max(len(self._weights), 1), 1)
        parts = [self._products(numbers[i : i + step]) for i in range(0, len(points), step)]
        return np.concatenate(parts).reshape(len(points), self._height)

    def _products(self, numbers: Array) -> Array:
        count = len(numbers)
        slots = self._rows + self._height * np.arange(count)[:, None]
        with np.errstate(all="ignore"):
            terms = numbers[:, self._columns] * self._weights
        return np.bincount(slots.ravel(), terms.ravel(), count * self._height).astype(float)


def _entries(name: str, matrix: Any, dim: int) -> tuple[tuple[int, ...], Any, Any, Array]:
    if matrix is None:
        return (dim, dim), np.arange(dim), np.arange(dim), np.ones(dim)
    sparse = matrix.tocoo() if hasattr(matrix, "tocoo") else None
    values = to_array(matrix if sparse is None else sparse.data)
    if values is None or values.ndim > 2 or not np.isfinite(values).all():
        raise ValueError(f"{name}.A is {shown(matrix)}. Pass a matrix of finite real numbers.")
    if sparse is not None:
        return (1, *sparse.shape)[-2:], sparse.row, sparse.col, values
    values = np.atleast_2d(values)
    rows, columns = values.nonzero()
    return values.shape, rows, columns, values[rows, columns]
