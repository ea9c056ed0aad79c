"""Evaluates constraints, and adds up how far a point passes their limits."""

import numpy as np

from .._binding import Callee, Scorer, total_excess
from .._util.checks import Array, shown, to_array
from .calls import Call
from .linear import LinearMap
from .space import Space

NO_TRUTH_VALUES = (
    "Return how far the point is from the limit, which guides the search: for x[0] <= 3, return "
    "x[0] - 3."
)


class Condition:
    """One constraint, ready for the engine's points."""

    def __init__(self, name: str, g: Call | LinearMap, low: Array, high: Array) -> None:
        self._name, self.g = name, g
        self._low, self._high = np.array(low), np.array(high)
        self.is_vectorized = isinstance(g, Call) and g.is_vectorized
        self.is_compiled = isinstance(g, LinearMap) or g.compiled is not None

    def digest(self) -> int:
        """Of its numbers, so that a checkpoint can tell if they have changed."""
        import zlib

        terms = self.g.terms() if isinstance(self.g, LinearMap) else ()
        return zlib.crc32(np.concatenate([self._low, self._high, *terms], dtype="<f8").tobytes())

    def for_scorer(self) -> tuple[Callee, Array, Array, bytes]:
        g = self.g
        callee = g.callee() if isinstance(g, LinearMap) else g.callee(self._components)
        return callee, self._low, self._high, self._name.encode()

    def _components(self, returned: object) -> Array:
        array = self._numbers(returned)
        if array.ndim > 1:
            raise ValueError(
                f"{self._name} returned shape {array.shape} for one point, but "
                f"shape ({self._width()},) was expected."
            )
        return array.ravel()

    def violations_at(self, space: Space, points: Array) -> Array:
        if isinstance(self.g, LinearMap) or not self.is_vectorized:
            return scorer_of(space, None, [self]).score(points)[1]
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
        return total_excess(values, self._low, self._high)

    def _numbers(self, returned: object) -> Array:
        array = to_array(returned)
        if array is None:
            raise TypeError(f"{self._name} returned {shown(returned)}. Return real numbers.")
        if np.asarray(returned).dtype.kind == "b":  # True would pass for a violation of 1
            raise TypeError(f"{self._name} returned {shown(returned)}. {NO_TRUTH_VALUES}")
        return array

    def _width(self) -> int | str:
        return "m" if len(self._low) == 1 else len(self._low)


def scorer_of(space: Space, objective: Callee | None, conditions: list[Condition]) -> Scorer:
    """For one thread, and for functions that are not vectorised."""
    constraints = [condition.for_scorer() for condition in conditions]
    return Scorer(objective, constraints, space.numeric_choices, space.dim)


def total_violations(space: Space, conditions: list[Condition], points: Array) -> Array:
    if not any(condition.is_vectorized for condition in conditions):
        return scorer_of(space, None, conditions).score(points)[1]
    parts = [condition.violations_at(space, points) for condition in conditions]
    with np.errstate(over="ignore"):
        return sum(parts, np.zeros(len(points)))
