"""Keeps every point and value of a run."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._checks import Array
from ._space import Space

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

    def add(self, points: Array, values: Array, violations: Array | None) -> None:
        end = self._count + len(values)
        if end > len(self._arrays[0]):
            # Earlier results keep views of the old arrays, so these must be new ones.
            capacity = max(end, 2 * self._count)
            self._arrays = [np.resize(old, (capacity, *old.shape[1:])) for old in self._arrays]
        news = self._space.decode(points), values, 0 if violations is None else violations, points
        for array, new in zip(self._arrays, news, strict=False):
            array[self._count : end] = new
        self._count = end

    def arrays(self) -> list[NDArray[Any]]:
        """Points, values and violations."""
        views = [array[: self._count] for array in self._arrays[:3]]
        for view in views:
            view.flags.writeable = False
        return views

    def table(self) -> Array:
        """A row for each evaluation: the engine's point, its value and its violation."""
        points, values, violations, *encoded = (array[: self._count] for array in self._arrays)
        return np.column_stack([encoded[0] if encoded else points, values, violations])
