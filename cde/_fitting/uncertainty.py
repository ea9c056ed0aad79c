"""The covariance of the parameters, by the conventions of scipy.optimize.curve_fit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._util.checks import Array
from .algebra import column_norms
from .derivatives import accurate_slope
from .problem import Point, Problem

_LEAST_ERROR = 1e-11  # no finite difference is trusted beyond this


class Uncertainty(NamedTuple):
    """Of the free parameters."""

    covariance: Array
    is_undetermined: NDArray[np.bool_]
    has_no_effect: NDArray[np.bool_]


def estimate_uncertainty(problem: Problem, point: Point, absolute_sigma: bool) -> Uncertainty:
    slopes = [accurate_slope(problem, point, index) for index in range(problem.dim)]
    jacobian = np.column_stack([column for column, _ in slopes])
    errors = np.maximum([error for _, error in slopes], _LEAST_ERROR)
    covariance, is_undetermined = _inverse_hessian(
        problem.loss.curved(jacobian, point.residuals), errors
    )
    dof = len(point.residuals) - problem.dim
    if not absolute_sigma:
        covariance = covariance * point.cost / dof if dof else np.full_like(covariance, np.inf)
    covariance[is_undetermined, :] = covariance[:, is_undetermined] = np.inf
    return Uncertainty(covariance, is_undetermined, column_norms(jacobian) == 0)


def _inverse_hessian(jacobian: Array, errors: Array) -> tuple[Array, NDArray[np.bool_]]:
    """The inverse of J'J, and the parameters for which it does not exist.

    The columns are scaled first, so that the parameters' units do not decide the rank.
    """
    norms = column_norms(jacobian)
    norms[norms == 0] = 1
    _, singular, directions = np.linalg.svd(jacobian / norms, full_matrices=False)
    noise = 3 * column_norms((directions * errors).T)
    is_flat = singular <= noise
    spread = directions / np.maximum(singular, noise)[:, None]
    # A parameter is undetermined if flat directions would give it most of its variance.
    is_undetermined = column_norms(spread[is_flat]) > column_norms(spread[~is_flat])
    factor = spread[~is_flat] / norms
    return factor.T @ factor, is_undetermined
