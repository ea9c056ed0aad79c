"""SciPy's bounds and integrality, and the points that start inside them."""

from contextlib import suppress
from typing import Any

import numpy as np

from .._problem.bounds import Row, read_bounds
from .._problem.variables import Integer
from .._util.checks import Array, shown, to_array
from .randomness import Source


class Box:
    """`low` and `high` are whole numbers where `integers` is set."""

    def __init__(self, bounds: Any, integrality: Any) -> None:
        self._given = low, high = _read_ends(bounds)
        self.dim = len(low)
        with np.errstate(all="ignore"):
            is_usable = np.isfinite(high - low) & (low <= high)
        for j in np.flatnonzero(~is_usable):
            raise ValueError(
                "bounds should be a sequence containing finite real valued (min, max) pairs, but "
                f"bounds[{j}] is ({low[j]}, {high[j]}). Pass a finite range, the lower end first."
            )
        self.integers = np.zeros(self.dim, bool)
        flags = to_array(False if integrality is None else integrality)
        if flags is None or flags.any():
            self.integers = self._for_each("integrality", integrality) != 0
        self.low: Array = np.where(self.integers, np.ceil(low) + 0.0, low)  # -0 becomes 0
        self.high: Array = np.where(self.integers, np.floor(high), high)
        for j in np.flatnonzero(self.low > self.high):
            raise ValueError(
                "One of the integrality constraints does not have any possible integer values: "
                f"bounds[{j}] is ({low[j]}, {high[j]}). Widen them to hold a whole number."
            )
        self.free_count = max(int(np.count_nonzero(self.integers | (low < high))), 1)

    def _for_each(self, name: str, value: object) -> Array:
        numbers = to_array(value)
        if numbers is None or numbers.size not in (1, self.dim):
            raise ValueError(
                f"{name} is {shown(value)}, and bounds has {self.dim} variables. Pass one value "
                "for each."
            )
        return np.broadcast_to(numbers.ravel(), self.dim)

    def rows(self) -> list[Row]:
        """The bounds in the native form."""
        ends = zip(self.low.tolist(), self.high.tolist(), self.integers.tolist(), strict=True)
        return [Integer(low, high) if whole else (low, high) for low, high, whole in ends]

    def nearest(self, points: Array) -> Array:
        return np.where(self.integers, points.round() + 0.0, points).clip(self.low, self.high)

    def from_unit_cube(self, shares: Array) -> Array:
        margin = self.integers / 2  # so that the ends of an integer's range get a full share
        return self.nearest(self.low - margin + shares * (self.high - self.low + 2 * margin))

    def redrawn(self, point: Array, source: Source) -> Array:
        """The point, with a random coordinate for each that is outside the bounds or NaN."""
        low, high = self._given
        inside = (low <= point) & (point <= high)
        if not inside.all():
            point = np.where(inside, point, self.from_unit_cube(source.uniform(size=self.dim)))
        return self.nearest(point)

    def read_x0(self, x0: object) -> Array:
        point, (low, high) = self._for_each("x0", x0), self._given
        # SciPy tests a scaled copy, which hides rounding errors and the fixed variables.
        slack = np.where(low < high, np.finfo(float).eps * (high - low), np.inf)
        with np.errstate(over="ignore"):
            is_inside = (low - slack <= point) & (point <= high + slack)
        for j in np.flatnonzero(~is_inside):
            raise ValueError(
                f"Some entries in x0 lay outside the specified bounds: x0[{j}] is {point[j]}, and "
                f"bounds[{j}] is ({low[j]}, {high[j]}). Move it inside, or widen the bounds."
            )
        return self.nearest(point)


def _read_ends(bounds: Any) -> Array:
    # NumPy also converts text, which is how a YAML file gives 1e-3.
    with suppress(TypeError, ValueError, OverflowError, MemoryError), np.errstate(over="ignore"):
        pairs = np.array(bounds)
        if pairs.shape[1:] == (2,) and pairs.size and not np.iscomplexobj(pairs):
            return np.array(bounds, float).T
    return read_bounds(bounds)
