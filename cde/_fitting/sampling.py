"""Spreads points over a box that may be too wide by many powers of ten."""

from typing import TYPE_CHECKING

import numpy as np

from .._util.checks import Array
from .algebra import clipped
from .problem import Problem

if TYPE_CHECKING:
    from numpy.random import Generator

_DECADES = 6  # how far below its bounds a parameter is looked for, at the least
_EVEN_SHARES = (0.1, 0.2, 0.9)
_LOCATION_SHARE = 0.15


class Scale:
    """Maps [0, 1] onto each range: evenly within `knees` of zero, by magnitude beyond."""

    def __init__(self, low: Array, high: Array, knees: Array) -> None:
        self._low, self._high, self._knees = low, high, knees
        self._start = np.arcsinh(low / knees)
        self._length = np.arcsinh(high / knees) - self._start

    def __call__(self, shares: Array) -> Array:
        x = self._knees * np.sinh(self._start + shares * self._length)
        return clipped(x, self._low, self._high)


class Sampler:
    def __init__(self, problem: Problem, rng: "Generator") -> None:
        self._problem, self._rng = problem, rng
        self._is_log = problem.parameters.is_log[problem.parameters.is_free]
        self._largest = np.maximum(-problem.low, problem.high)
        # Bounds such as 1e12 often stand for "no idea", so reach down to everyday sizes.
        self._decades = np.maximum(_DECADES, np.log10(self._largest) + 2)
        self._x_low = np.maximum(problem.low, problem.data.x.min())
        self._x_high = np.minimum(problem.high, problem.data.x.max())

    def scale(self) -> Scale:
        """A random scale for each parameter, from even to deeply logarithmic."""
        return self._scale(self._problem.low.shape)

    def draw(self) -> Array:
        x: Array = self.draw_many(1)[0]
        return x

    def draw_many(self, count: int) -> Array:
        shares, kinds = self._rng.random((2, count, self._problem.dim))
        # Centres and thresholds act only among the data, which may be a sliver of their range.
        is_location = (kinds < _LOCATION_SHARE) & (self._x_low < self._x_high)
        location = self._x_low + shares * (self._x_high - self._x_low)
        spread = self._scale(shares.shape)(shares)
        return self._problem.clipped(np.where(is_location, location, spread))

    def _scale(self, shape: tuple[int, ...]) -> Scale:
        problem = self._problem
        # Users tend to choose all their bounds with the same care, so one draw sways them all.
        is_even = self._rng.random(shape) < self._rng.choice(_EVEN_SHARES)
        depth = np.where(is_even, -1, self._decades * np.sqrt(self._rng.random(shape)))
        knees = np.where(self._is_log, problem.low / 100, self._largest * 10**-depth)
        return Scale(problem.low, problem.high, np.maximum(knees, self._largest * 1e-300 + 1e-307))
