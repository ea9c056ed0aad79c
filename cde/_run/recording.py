"""Keeps every point and value of a run."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._problem.space import Space
from .._util.checks import Array

MAX_RECORDED_NUMBERS = 500_000_000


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
        self._space = space
        self._arrays = [np.empty((0, dim), space.dtype), np.empty(0), np.empty(0)]
        if space.choices():  # a checkpoint needs their indices
            self._arrays.append(np.empty((0, dim)))
        self._count = 0

    def put(self, first: int, points: Array, values: Array, violations: Array | None) -> None:
        """From evaluation number `first` on. Those before it may come later."""
        end = first + len(values)
        if end > len(self._arrays[0]):
            # Earlier results keep views of the old arrays, so these must be new ones.
            capacity = max(end, 2 * self._count)
            self._arrays = [np.resize(old, (capacity, *old.shape[1:])) for old in self._arrays]
        news = self._space.decode(points), values, 0 if violations is None else violations, points
        for array, new in zip(self._arrays, news, strict=False):
            array[first:end] = new
        self._count = max(self._count, end)

    def close_gaps(self, first: int, is_kept: NDArray[np.bool_]) -> None:
        kept = first + np.flatnonzero(is_kept)
        for array in self._arrays:
            array[first : first + len(kept)] = array[kept]

    def arrays(self, count: int) -> list[NDArray[Any]]:
        """Points, values and violations."""
        views = [array[:count] for array in self._arrays[:3]]
        for view in views:
            view.flags.writeable = False
        return views

    def table(self) -> Array:
        """A row for each evaluation: the engine's point, its value and its violation."""
        points, values, violations, *encoded = (array[: self._count] for array in self._arrays)
        inside = (encoded[0] if encoded else points).clip(*self._space.box)  # a gap holds anything
        return np.column_stack([inside, values, violations])
