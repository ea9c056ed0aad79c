"""Reads the data and the starting points, which have one row for each fit."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .._problem.bounds import is_ordered
from .._problem.space import Space
from .._util.checks import Array, is_masked_array, shown

MAX_ROWS = 1_000_000_000


class Table:
    """The user's data. Only the rows asked for are read, so it may be far larger than memory."""

    def __init__(self, data: Any, number_type: type | None = None) -> None:
        is_table = hasattr(data, "__array__") and not hasattr(data, "dtype")
        if is_table or hasattr(data, "iloc") or isinstance(data, memoryview):
            data = np.asarray(data)
        self._is_array = hasattr(data, "shape") and hasattr(data, "__array__")
        if not (len(data.shape) if self._is_array else _is_list(data)):
            raise TypeError(f"data is {shown(data)}. Pass an array or a list: a row for each fit.")
        self.count = int(data.shape[0]) if self._is_array else _length(data)
        if self.count > MAX_ROWS:
            raise ValueError(f"data has over {MAX_ROWS:,} rows. Pass up to that many at a time.")
        if not self._is_array and (numbers := _as_numbers(data)) is not None:
            data, self._is_array = np.asarray(numbers, number_type), True
        self._data = data
        self.row_bytes = self.rows(0, 1).nbytes if self._is_array else 0

    def rows(self, start: int, stop: int) -> Any:
        """A list, or a packed copy in the machine's byte order."""
        if not self._is_array:
            return [self._data[index] for index in range(start, min(stop, self.count))]
        part = self._data[start:stop]
        part = part if is_masked_array(part) else np.asarray(part)
        dtype = part.dtype if part.dtype.isnative else part.dtype.newbyteorder("=")
        return part.astype(dtype, order="C")


def _is_list(data: object) -> bool:
    return isinstance(data, Sequence) and is_ordered(data)


def _length(rows: Sequence[Any]) -> int:
    try:
        return len(rows)
    except OverflowError:  # a range can be longer than len can say
        return sys.maxsize


def _as_numbers(rows: Sequence[Any]) -> Any:
    """None unless they are numbers, or arrays of numbers with one shape and no mask or names."""
    if any(is_masked_array(row) or hasattr(row, "iloc") or hasattr(row, "_fields") for row in rows):
        return None
    with suppress(TypeError, ValueError):
        if (array := np.asarray(rows)).dtype.kind in "biufc":
            return array
    return None


def read_starts(x0: Any, space: Space, count: int) -> Array | None:
    """One of the engine's points for each row, if x0 is given."""
    if x0 is None:
        return None
    if not _has_rows(x0, space):
        point = space.read_point("x0", x0)
        _check_starts(point[None], space, "x0")
        return np.broadcast_to(point, (count, space.dim))
    if len(x0) != count:
        raise ValueError(
            f"x0 has {len(x0):,} rows, and data has {count:,}. Pass one point for all the fits, "
            f"or shape ({count}, {space.dim})."
        )
    if count == 0:
        return None
    points = space.read_points("x0", x0, count)
    _check_starts(points, space, "x0[{}]")
    return points


def _has_rows(x0: Any, space: Space) -> bool:
    if getattr(x0, "ndim", 0) > 1:
        return True
    if not (_is_list(x0) and x0):
        return False
    first = x0[0]
    if 0 in space.non_numeric:  # an option may itself be a list or a dict
        with suppress(TypeError, ValueError):
            space.read_point("x0", x0)
            return False
    return isinstance(first, Mapping) or is_ordered(first)


def _check_starts(points: Array, space: Space, name: str) -> None:
    """The core would refuse a point only when the turn of its row came."""
    low, high = space.box
    is_real = space.adjustable() | (low == high)
    allowed = (low <= points) & (points <= high) & (is_real | (points == np.floor(points)))
    if not allowed.all():
        row, j = map(int, np.unravel_index(allowed.argmin(), allowed.shape))
        value = points[row, j]
        kind = "whole number" if low[j] <= value <= high[j] else "number"
        raise ValueError(
            f"{space.place(name.format(row), j)} is {value}. Pass a {kind} inside "
            f"{space.place('bounds', j)} = ({low[j]}, {high[j]})."
        )
