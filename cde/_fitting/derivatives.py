"""Finite differences inside the bounds, with a step of its own for each parameter."""

import math
from typing import NamedTuple

import numpy as np

from .._util.checks import Array
from .problem import Point, Problem

# As powers of the model's precision; for float64 they come to about 1e-7, 1e-4 and 4e-12.
_RELATIVE_STEP, _MOST_CHANGE, _LEAST_CHANGE = 0.45, 0.25, 0.73
_TRIES = 4
# Multiples of the one-sided step, in the order tried. Each is 8 times from an earlier one.
_RUNGS = (64, 8, 512, 1, 4096, 32768, 1 / 8)
_GOOD_ENOUGH = 1e-8
MOST_EVALS_PER_COLUMN = _TRIES + 2 * len(_RUNGS)


class Slope(NamedTuple):
    column: Array
    step: float


def slope(problem: Problem, point: Point, index: int) -> Slope:
    """A column of the Jacobian by a one-sided difference; zeros if none can be had."""
    here, low, high = float(point.x[index]), float(problem.low[index]), float(problem.high[index])
    width = high - low
    scale = min(abs(here), width) or 1e-3 * width
    step = max(problem.precision**_RELATIVE_STEP * scale, 8 * math.ulp(here))
    size = math.sqrt(point.values @ point.values)
    least, most = (size * problem.precision**power for power in (_LEAST_CHANGE, _MOST_CHANGE))
    found = Slope(np.zeros(len(point.values)), step)
    for _ in range(_TRIES):
        there = here + step if low <= here + step <= high else here - step
        there = min(max(there, low), high)
        change = problem.moved(point.x, index, there).values - point.values
        rise = math.sqrt(change @ change)
        if there == here or not rise < math.inf:
            step = -step  # the model may be defined on the other side
            continue
        if rise / abs(there - here) < 1e150:
            found = Slope(change / (there - here), abs(step))
        if rise > most > 0 and abs(step) > 1e4 * math.ulp(here):  # too bent
            step *= 1e-3
        elif rise <= least and abs(step) < 1e-6 * width:  # lost in rounding
            step = max(1e3 * abs(step), 1e-12 * width)
        else:
            break
    return found


def accurate_slope(problem: Problem, point: Point, index: int) -> tuple[Array, float]:
    """A column of the Jacobian and its relative error, from the two steps that agree best."""
    column, step = slope(problem, point, index)
    step = min(step, float(problem.high[index] - problem.low[index]) / (4 * _RUNGS[0]))
    error = 1.0
    estimates: dict[float, Array] = {}
    for rung in _RUNGS:
        estimates[rung] = _second_order(problem, point, index, rung * step)
        for short, long in ((rung / 8, rung), (rung, rung * 8)):
            if short in estimates and long in estimates:
                gap = np.linalg.norm(estimates[short] - estimates[long])
                if (relative := float(gap / np.linalg.norm(estimates[long]))) < error:
                    column, error = estimates[short], relative
        if error <= _GOOD_ENOUGH:
            break
    return column, error


def _second_order(problem: Problem, point: Point, index: int, step: float) -> Array:
    """The slope of a parabola through three points; NaN if they do not fit in the bounds."""
    here = point.x[index]
    for offsets in ((step, -step), (step, 2 * step), (-step, -2 * step)):
        ends = here + np.array(offsets)
        if problem.low[index] <= ends.min() and ends.max() <= problem.high[index]:
            a, b = ends - here
            rise_a, rise_b = (problem.moved(point.x, index, e).values - point.values for e in ends)
            column: Array = (rise_a * (b / a) - rise_b * (a / b)) / (b - a)
            return column
    return np.full(len(point.values), math.nan)
