"""Linear least squares within limits."""

import numpy as np

from .._util.checks import Array


def clipped(x: Array, low: Array, high: Array) -> Array:
    """Unlike np.clip, this also brings NaN inside."""
    return np.fmin(np.fmax(x, low), high)


def column_norms(matrix: Array) -> Array:
    norms: Array = np.sqrt(np.einsum("ij,ij->j", matrix, matrix))
    return norms


def solve_within(matrix: Array, target: Array, low: Array, high: Array) -> Array:
    """The x in [low, high] that minimises |matrix @ x - target|. The limits must include 0.

    An active-set method in the manner of Stark and Parker (1995).
    """
    norms = column_norms(matrix)
    if not np.isfinite(norms.sum() + target.sum()):  # LAPACK may not return from these
        return np.zeros(len(low))
    norms[norms == 0] = 1
    matrix = matrix / norms
    if len(low) == 1:
        return clipped(target @ matrix / norms, low, high)
    wanted: Array = np.linalg.lstsq(matrix, target, rcond=1e-14)[0] / norms
    if ((low <= wanted) & (wanted <= high)).all():
        return wanted

    x = clipped(wanted, low, high)
    free = x == wanted
    for _ in range(3 * len(x)):  # rounding can make the exchanges cycle
        wanted = x.copy()
        if free.any():
            rest = target - matrix @ np.where(free, 0, x * norms)
            wanted[free] = np.linalg.lstsq(matrix[:, free], rest, rcond=1e-14)[0] / norms[free]
        limit = clipped(wanted, low, high)
        outside = limit != wanted
        if outside.any():
            shares = np.divide(limit - x, wanted - x, out=np.full(len(x), np.inf), where=outside)
            first = shares.argmin()
            x = clipped(x + shares[first] * (wanted - x), low, high)
            x[first], free[first] = limit[first], False
            continue
        x = wanted
        pull = (target - matrix @ (x * norms)) @ matrix
        inward = np.where(free, 0, np.where(x == low, pull, -pull))
        if not inward.max() > 0:
            break
        free[inward.argmax()] = True
    return x
