"""Variable projection (Golub and Pereyra, 1973): amplitudes and offsets need no search."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .._util.checks import Array
from .algebra import solve_within
from .problem import Point, Problem

_PROBES = 6
_MOST_DRAWS = 30
_REWEIGHTINGS = 4
_BETWEEN = 0.382  # not a half, where odd functions would look straight


class Projection:
    """Gives the best values of the linear parameters, for any values of the others."""

    def __init__(self, problem: Problem, is_linear: NDArray[np.bool_]) -> None:
        self.problem = problem
        self.linear, self.nonlinear = np.flatnonzero(is_linear), np.flatnonzero(~is_linear)
        low, high = problem.low[self.linear], problem.high[self.linear]
        # Differences taken from zero to the far bound lose the fewest digits.
        self._base = np.clip(0.0, low, high)
        self._far = np.where(high > -low, high, low)
        self._room = low - self._base, high - self._base

    def settle(self, x: Array) -> tuple[Point, Array]:
        """The point with its linear parameters solved for, and their columns of the Jacobian."""
        problem = self.problem
        columns = np.zeros((len(problem.target), len(self.linear)))
        x = x.copy()
        x[self.linear] = self._base
        base = problem.evaluate(x)
        if not len(self.linear) or base.cost == math.inf:
            return base, columns
        for k, index in enumerate(self.linear.tolist()):
            columns[:, k] = problem.moved(x, index, self._far[k]).values - base.values
        columns /= self._far - self._base
        step = solve_within(columns, -base.residuals, *self._room)
        for _ in range(_REWEIGHTINGS if problem.loss.is_robust else 0):
            matrix, residuals = problem.loss.reweighted(columns, base.residuals + columns @ step)
            step = solve_within(matrix, matrix @ step - residuals, *self._room)
        x = x.copy()
        x[self.linear] += step
        return problem.evaluate(problem.clipped(x)), columns


def find_linear(problem: Problem, draw: Callable[[], Array]) -> NDArray[np.bool_]:
    """A set of parameters in which the model is jointly linear, judged at random points."""
    probes: list[tuple[Point, Array]] = []
    for _ in range(_MOST_DRAWS):
        point = problem.evaluate(draw())
        if point.cost < math.inf and point.values.any():
            probes.append((point, draw()))
        if len(probes) == _PROBES:
            break
    chosen = np.zeros(problem.dim, dtype=bool)
    for alone in np.eye(problem.dim, dtype=bool):
        if _is_straight(problem, probes, alone) and (
            not chosen.any() or _is_straight(problem, probes, chosen | alone)
        ):
            chosen |= alone
    return chosen


def _is_straight(
    problem: Problem, probes: list[tuple[Point, Array]], moving: NDArray[np.bool_]
) -> bool:
    has_effect = False
    for start, other in probes:
        end = problem.evaluate(np.where(moving, other, start.x))
        between = problem.evaluate(problem.clipped(start.x + _BETWEEN * (end.x - start.x)))
        change = end.values - start.values
        bend = np.abs(between.values - start.values - _BETWEEN * change).max()
        size = np.abs(start.values).max() + np.abs(end.values).max()
        if not bend <= 1e-11 * size < math.inf:
            return False
        has_effect |= bool(np.abs(change).max() > 1e-5 * size)
    return has_effect
