"""Keeps every point and value of a run."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._binding import Engine
from .._problem.space import Space
from .._util.checks import Array

MAX_RECORDED_NUMBERS = 500_000_000
_FIRST_NUMBERS = 2**23


class Recording:
    def __init__(self, space: Space, most_evaluations: float) -> None:
        dim = space.dim
        affordable = MAX_RECORDED_NUMBERS // (dim + 1)
        if most_evaluations > affordable:
            raise ValueError(
                f"record is True, but {most_evaluations:,.0f} points of {dim} variables pass the "
                f"limit of {MAX_RECORDED_NUMBERS:,} numbers in memory. Pass max_evals={affordable} "
                "or fewer, or log the points from the objective."
            )
        self._space, self._expected = space, int(most_evaluations)
        self._arrays = np.empty((0, dim)), np.empty(0), np.empty(0)
        self._decoded: NDArray[Any] = np.empty((0, dim), space.dtype)
        self._decoded_count = 0

    def reserve(self, count: int) -> tuple[Array, Array, Array]:
        """The engine's points, values and violations, with room for `count` or more."""
        if count > (held := len(self._arrays[1])):
            # Memory that is never written costs nothing, and earlier results keep the old arrays.
            ample = max(_FIRST_NUMBERS // self._space.dim, 4 * held)
            capacity = max(
                count, min(ample, self._expected) if count <= self._expected else 2 * held
            )
            points, values, violations = (_grown(old, capacity) for old in self._arrays)
            self._arrays = points, values, violations
        return self._arrays

    def put(self, first: int, points: Array, values: Array, violations: Array | None) -> None:
        """From evaluation number `first` on. Those before it may come later."""
        end = first + len(values)
        news = points, values, 0 if violations is None else violations
        for array, new in zip(self.reserve(end), news, strict=True):
            array[first:end] = new

    def close_gaps(self, first: int, is_kept: NDArray[np.bool_]) -> None:
        kept = first + np.flatnonzero(is_kept)
        for array in self._arrays:
            array[first : first + len(kept)] = array[kept]

    def arrays(self, count: int) -> list[NDArray[Any]]:
        """Points, as the user sees them; values; and violations."""
        views = [array[:count] for array in self._arrays]
        if self._space.choices():
            if count > len(self._decoded):
                self._decoded = _grown(self._decoded, max(count, 2 * len(self._decoded)))
            fresh = slice(self._decoded_count, count)
            self._decoded[fresh], self._decoded_count = self._space.decode(views[0][fresh]), count
            views[0] = self._decoded[:count]
        for view in views:
            view.flags.writeable = False
        return views

    def table(self, count: int) -> Array:
        """A row for each evaluation: the engine's point, its value and its violation."""
        points, values, violations = (array[:count] for array in self._arrays)
        inside = points.clip(*self._space.box)  # a gap holds anything
        return np.column_stack([inside, values, violations])


def span_told(engine: Engine) -> int:
    """How many evaluations a record covers, with the gaps before those that were told early."""
    return engine.evaluations + int(np.flatnonzero(engine.batch()[1]).max(initial=-1)) + 1


def _grown(old: NDArray[Any], capacity: int) -> NDArray[Any]:
    new = np.zeros((capacity, *old.shape[1:]), old.dtype)
    new[: len(old)] = old
    return new
