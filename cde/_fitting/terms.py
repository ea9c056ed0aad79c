"""A move for sums of like terms, such as peaks.

In a common local minimum, one term covers two features of the data, while another does a lesser
job elsewhere. A random redraw seldom lands the second beside the first.
"""

from itertools import permutations
from typing import TYPE_CHECKING

import numpy as np

from .._util.checks import Array
from .algebra import column_norms
from .derivatives import slope
from .linear import Projection
from .problem import Point

if TYPE_CHECKING:
    from numpy.random import Generator

_PARTING = 0.3  # the relative change in each half's shape


def split_term(projection: Projection, point: Point, rng: "Generator") -> Array | None:
    """`point.x` with a term moved beside a like one; None if the model has no two such terms."""
    if min(len(projection.linear), len(projection.nonlinear)) < 2:
        return None
    rates = _rates_of_change(projection, point)
    # A term is what a linear parameter multiplies. It owns the parameters that change only it.
    is_changed = rates > 1e-3 * rates.max(axis=1, keepdims=True)
    is_owned = is_changed & (is_changed.sum(axis=1, keepdims=True) == 1)
    sizes = is_owned.sum(axis=0)
    pairs = [(a, b) for a, b in permutations(np.flatnonzero(sizes), 2) if sizes[a] == sizes[b]]
    if not pairs:
        return None
    split, moved = pairs[rng.integers(len(pairs))]
    kept, replaced = (projection.nonlinear[is_owned[:, term]] for term in (split, moved))
    gap = _PARTING * rng.normal(size=len(kept)) / rates[is_owned[:, split], split]
    x = point.x.copy()
    x[kept], x[replaced] = point.x[kept] + gap, point.x[kept] - gap
    return projection.problem.clipped(x)


def _rates_of_change(projection: Projection, point: Point) -> Array:
    """How fast each term's shape changes relative to its size, by nonlinear parameter and term."""
    problem = projection.problem
    shapes = projection.settle(point.x)[1]
    rates = []
    for index in projection.nonlinear.tolist():
        x, step = point.x.copy(), slope(problem, point, index).step
        x[index] += step if x[index] + step <= problem.high[index] else -step
        change = projection.settle(problem.clipped(x))[1] - shapes
        rates.append(column_norms(change) / column_norms(shapes) / step)
    finite: Array = np.nan_to_num(rates, posinf=0)
    return finite
