"""Reads bounds in the forms that people type. The core checks their values."""

import math
import sys
from collections.abc import Iterable, Mapping, Set
from itertools import islice
from typing import Any, Protocol, TypeAlias

import numpy as np

from .._binding import MAX_DIM
from .._util.checks import Array, is_masked_array, shown, to_array, to_float
from .variables import Choice, Integer, Real

_FORM = "Pass one (low, high) pair for each variable, such as [(-5, 5), (0, 1)]."
_NAMED_FORM = (
    "Pass (low, high), cde.Real, cde.Integer, cde.Choice, or a number or string to hold fixed. "
    "cde.Choice([value]) holds anything else fixed."
)
_TOO_MANY = f"bounds has more rows than the limit of {MAX_DIM:,} variables. Pass fewer."
_UNORDERED_OR_TEXT = (str, bytes, bytearray, Mapping, Set)


class HasLimits(Protocol):
    @property
    def lb(self) -> Any: ...
    @property
    def ub(self) -> Any: ...


Row: TypeAlias = Iterable[Any] | Real | Integer | Choice
Bounds: TypeAlias = Iterable[Row] | Mapping[str, Row | float | None] | HasLimits


def read_bounds(bounds: Any) -> Array:
    """From plain pairs, a (2, D) array: the lows, then the highs."""
    return np.array([read_pair(*row) for row in enumerate(_listed(bounds))]).T.copy()


def read_rows(bounds: Any) -> tuple[tuple[str, ...] | None, list[Any]]:
    """The names, if there are any, and the rows."""
    if type(bounds) is list and 0 < len(bounds) <= MAX_DIM:
        return None, bounds.copy()
    if not isinstance(bounds, Mapping):
        return None, _listed(bounds)
    rows = _listed(iter(bounds.values()))
    for key in bounds:
        if not isinstance(key, str):
            raise TypeError(f"bounds has the key {shown(key)}. Pass the names of fun's parameters.")
    return tuple(bounds), rows


def _listed(bounds: Any) -> list[Any]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = _paired(bounds.lb, bounds.ub)
    elif hasattr(bounds, "__array__") or isinstance(bounds, memoryview):
        bounds = bounds if is_masked_array(bounds) else np.asarray(bounds)
        holds_pairs = bounds.ndim == 1 and bounds.dtype.kind in "OV"  # tuples, or records
        if bounds.shape[1:] != (2,) and not holds_pairs:
            raise ValueError(f"bounds has shape {bounds.shape}, not (D, 2). {_FORM}")
        if type(bounds) is np.ndarray and bounds.dtype.kind in "fi":
            bounds = map(tuple, bounds[: MAX_DIM + 1].tolist())
    if isinstance(bounds, _UNORDERED_OR_TEXT) or not isinstance(bounds, Iterable):
        raise TypeError(f"bounds is {shown(bounds)}. {_FORM}")

    rows = list(islice(bounds, MAX_DIM + 1))
    if not rows:
        raise ValueError(f"bounds is empty. {_FORM}")
    if len(rows) > MAX_DIM:
        raise ValueError(_TOO_MANY)
    return rows


def is_ordered(value: object) -> bool:
    return np.iterable(value) and not isinstance(value, _UNORDERED_OR_TEXT)


def first_items(value: Any, most: int) -> tuple[Any, ...]:
    """The first items of a sequence; anything else is one item."""
    return tuple(islice(value, most)) if is_ordered(value) else (value,)


def _paired(lower: Any, upper: Any) -> Iterable[Any]:
    lows, highs = first_items(lower, MAX_DIM + 1), first_items(upper, MAX_DIM + 1)
    if len(lows) == 1:
        lows *= len(highs)
    elif len(highs) == 1:
        highs *= len(lows)
    elif len(lows) != len(highs):
        raise ValueError(
            f"bounds has lb = {shown(lower)} and ub = {shown(upper)}. "
            "Pass two flat sequences of the same length."
        )
    return zip(lows, highs, strict=True)


def read_pair(key: int | str, row: Any) -> tuple[float, float]:
    ends = row if type(row) is tuple else first_items(row, 3)
    if len(ends) != 2:
        advice = _FORM if isinstance(key, int) else _NAMED_FORM
        raise ValueError(f"bounds[{shown(key)}] is {shown(row)}, not a pair. {advice}")
    low, high = ends
    if type(low) is float and type(high) is float:
        return low, high
    low, high = to_float(low), to_float(high)
    if low is None or high is None:
        hint = " For options, use cde.Choice." if isinstance(ends[0], str) else ""
        raise ValueError(
            f"bounds[{shown(key)}] is {shown(ends)}. The search samples the whole range, so pass "
            f"finite real numbers.{hint}"
        )
    return low, high


def _apparent_shape(value: Any, depth: int) -> tuple[int, ...]:
    """The shape, judged by the first items: views and repeats may stand for more than fits."""
    if isinstance(value, list | tuple | range) and value and depth >= 0:
        return (len(value[: sys.maxsize]), *_apparent_shape(value[0], depth - 1))
    shape = getattr(value, "shape", ())
    return shape if isinstance(shape, tuple) else ()


def read_points(name: str, value: Any, dim: int, *, ndim: int, most_rows: int = 1) -> Array:
    """One point (ndim 1) or rows of points (ndim 2) in a box of `dim` variables."""
    expected = f"({dim},)" if ndim == 1 else f"(n, {dim}), with n from 1 to {most_rows:,}"
    shape = _apparent_shape(value, ndim)
    if math.prod(shape) <= most_rows * dim:
        points = to_array(value)
        if points is None:
            raise ValueError(f"{name} is {shown(value)}. Pass real numbers, in shape {expected}.")
        points = np.atleast_1d(points)
        shape = points.shape
        if len(shape) == ndim and shape[-1] == dim and 0 < points.size <= most_rows * dim:
            return points
    raise ValueError(
        f"{name} has shape {shape}, and bounds has {dim} variables. Pass shape {expected}."
    )
