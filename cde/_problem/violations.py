"""Evaluates constraints, and adds up how far a point passes their limits."""

import math

import numpy as np

from .._util.checks import Array, shown, to_array
from .calls import Call
from .linear import LinearMap

NO_TRUTH_VALUES = (
    "Return how far the point is from the limit, which guides the search: for x[0] <= 3, return "
    "x[0] - 3."
)


class Condition:
    """One constraint, ready for the engine's points. Both methods give the same bits."""

    def __init__(self, name: str, g: Call | LinearMap, low: Array, high: Array) -> None:
        self._name, self.g, self._low, self._high = name, g, low, high
        self._limits = list(zip(low.tolist(), high.tolist(), strict=True))
        self.takes_rows = g.takes_rows

    def digest(self) -> int:
        """Of its numbers, so that a checkpoint can tell if they have changed."""
        import zlib

        terms = self.g.terms() if isinstance(self.g, LinearMap) else ()
        return zlib.crc32(np.concatenate([self._low, self._high, *terms], dtype="<f8").tobytes())

    def violation_at(self, point: Array) -> float:
        returned = self.g.at_point(point)
        if isinstance(returned, float) and len(self._limits) == 1:
            values = [float(returned)]
        else:
            array = self._numbers(returned)
            if array.ndim > 1 or len(self._limits) not in (1, array.size):
                raise ValueError(
                    f"{self._name} returned shape {array.shape} for one point, but "
                    f"shape ({self._width()},) was expected."
                )
            values = array.ravel().tolist()
        limits = self._limits * len(values) if len(self._limits) == 1 else self._limits
        total = 0.0
        for value, (low, high) in zip(values, limits, strict=True):
            if not low <= value <= high:
                total += value - high if value > high else low - value
        return math.inf if math.isnan(total) else total

    def violations_at(self, points: Array) -> Array:
        count = len(points)
        array = self._numbers(self.g.at_rows(points))
        values = array[:, None] if array.ndim == 1 else array
        if values.ndim != 2 or len(values) != count or len(self._low) not in (1, values.shape[1]):
            flat = f"({count},) or " if len(self._low) == 1 else ""
            raise ValueError(
                f"{self._name} returned shape {array.shape} for points of shape {points.shape}, "
                f"but shape {flat}({count}, {self._width()}) was expected. Each row is a point: "
                "join components with numpy.column_stack."
            )
        excess = excesses(values, self._low, self._high)
        with np.errstate(over="ignore"):
            return excess.cumsum(axis=1)[:, -1] if excess.size else np.zeros(count)

    def _numbers(self, returned: object) -> Array:
        array = to_array(returned)
        if array is None:
            raise TypeError(f"{self._name} returned {shown(returned)}. Return real numbers.")
        if np.asarray(returned).dtype.kind == "b":  # True would pass for a violation of 1
            raise TypeError(f"{self._name} returned {shown(returned)}. {NO_TRUTH_VALUES}")
        return array

    def _width(self) -> int | str:
        return "m" if len(self._limits) == 1 else len(self._limits)


def total_violation(conditions: list[Condition], point: Array) -> float:
    total = 0.0
    for condition in conditions:
        total += condition.violation_at(point)
    return total


def total_violations(conditions: list[Condition], points: Array) -> Array:
    if not all(condition.takes_rows for condition in conditions):
        return np.array([total_violation(conditions, point) for point in points])
    parts = [condition.violations_at(points) for condition in conditions]
    with np.errstate(over="ignore"):
        return sum(parts, np.zeros(len(points)))


def excesses(values: Array, low: Array, high: Array) -> Array:
    """How far each value passes its limits. NaN passes them without limit."""
    with np.errstate(all="ignore"):
        beyond = np.where(values > high, values - high, low - values)
    beyond[(low <= values) & (values <= high)] = 0
    beyond[np.isnan(beyond)] = math.inf
    return beyond
