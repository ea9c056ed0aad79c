"""Levenberg-Marquardt inside the bounds."""

import math

import numpy as np

from .._util.checks import Array
from .algebra import column_norms, solve_within
from .derivatives import slope
from .linear import Projection
from .problem import Point

_MOST_REJECTIONS = 12
_SLOW_STEPS = 2


def descend(projection: Projection, x: Array, steps: int, tolerance: float) -> Point:
    """Goes downhill from `x` until the relative gains fall below `tolerance`.

    The damping acts on the nonlinear parameters only, and the linear ones are solved for after
    each step, as in Kaufman (1975).
    """
    problem, nonlinear = projection.problem, projection.nonlinear
    point, columns = projection.settle(x)
    jacobian = np.empty((len(problem.target), problem.dim))
    scales = np.zeros(len(nonlinear))
    damping, slow = 1e-3, 0
    for _ in range(steps if len(nonlinear) else 0):
        if not 0 < point.cost < math.inf:
            break
        jacobian[:, projection.linear] = columns
        for index in nonlinear.tolist():
            jacobian[:, index] = slope(problem, point, index).column
        matrix, residuals = problem.loss.reweighted(jacobian, point.residuals)
        # Moré (1978) keeps the largest norms seen. They fade here, for a start may be far off.
        scales = np.maximum(0.5 * scales, column_norms(matrix)[nonlinear])
        penalty = np.zeros((len(nonlinear), problem.dim))
        penalty[np.arange(len(nonlinear)), nonlinear] = scales
        target = np.concatenate([-residuals, np.zeros(len(nonlinear))])
        room = problem.low - point.x, problem.high - point.x
        negligible = tolerance * point.cost + problem.cost_noise(point.cost)

        for rejections in range(_MOST_REJECTIONS):
            step = solve_within(np.concatenate([matrix, damping**0.5 * penalty]), target, *room)
            change = matrix @ step
            promised = -float(change @ (2 * residuals + change))
            if not promised > (0.01 * negligible if rejections else 0):
                return point
            trial, columns = projection.settle(problem.clipped(point.x + step))
            if trial.cost < point.cost:
                break
            damping *= 4 * 2**rejections
        else:
            return point

        gain, point = point.cost - trial.cost, trial
        damping *= 0.1 if gain > 0.7 * promised else 1 if gain > 0.25 * promised else 3
        damping = max(damping, 1e-24)
        slow = slow + 1 if gain <= negligible else 0
        if slow == _SLOW_STEPS:
            break
    return point
