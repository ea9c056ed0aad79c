"""The left side of a linear constraint."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._binding import MatrixProduct
from .._util.checks import Array, shown, to_array
from .space import Space


class LinearMap:
    """A matrix times each point; None is the identity. `limited` says which rows matter."""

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
        self._starts = np.searchsorted(self._rows, np.arange(shape[0] + 1)).astype(np.int64)
        self._columns, self._dim = self._columns.astype(np.int64), space.dim
        for j in np.intersect1d(self._columns, space.non_numeric):
            raise ValueError(
                f"{name} involves {space.place('bounds', int(j))}, which is not a number. Give it "
                "the coefficient 0, or use cde.Constraint."
            )

    def terms(self) -> tuple[Any, ...]:
        return self._rows, self._columns, self._weights

    def callee(self) -> MatrixProduct:
        return MatrixProduct(self._starts, self._columns, self._weights, self._dim)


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
