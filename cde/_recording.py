"""Keeps every point and value of a run."""

import numpy as np

from ._checks import Array

MAX_RECORDED_NUMBERS = 500_000_000


class Recording:
    def __init__(self, dim: int, most_evaluations: float) -> None:
        affordable = MAX_RECORDED_NUMBERS // (dim + 1)
        if most_evaluations > affordable:
            raise ValueError(
                f"record is True, but {most_evaluations:,.0f} points of {dim} variables pass the "
                f"limit of {MAX_RECORDED_NUMBERS:,} numbers in memory. Pass max_evals={affordable} "
                "or fewer, or log the points from the objective."
            )
        self._points, self._values = np.empty((0, dim)), np.empty(0)
        self._count = 0

    def add(self, points: Array, values: Array | list[float]) -> None:
        end = self._count + len(values)
        if end > len(self._values):
            # Earlier results keep views of the old arrays, so these must be new ones.
            capacity = max(end, 2 * self._count)
            self._points = np.resize(self._points, (capacity, self._points.shape[1]))
            self._values = np.resize(self._values, capacity)
        self._points[self._count : end] = points
        self._values[self._count : end] = values
        self._count = end

    def arrays(self) -> tuple[Array, Array]:
        points, values = self._points[: self._count], self._values[: self._count]
        points.flags.writeable = values.flags.writeable = False
        return points, values
