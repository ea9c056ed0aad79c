"""Reads the first population."""

from typing import Any

import numpy as np

from .._binding import MAX_COORDINATES, MAX_POPULATION
from .._problem.bounds import read_points
from .._problem.space import Space
from .._problem.violations import Condition, total_violations
from .._result import Result
from .._util.checks import Array


def read_init(
    init: Any, space: Space, conditions: list[Condition] | None, size: int | None, maximize: bool
) -> tuple[Array, Array | None, Array | None]:
    """Points and, from an earlier result, their values and violations, best first.

    The constraints may have changed since, so they are evaluated again. Where they are unknown
    (None), the earlier violations stand.
    """
    most_rows = min(MAX_POPULATION, MAX_COORDINATES // space.dim)
    if not isinstance(init, Result):
        return space.read_points("init", init, most_rows), None, None
    if init.params is not None and space.names is not None and tuple(init.params) != space.names:
        raise ValueError(
            f"init is a result for {list(init.params)}, and bounds has {list(space.names)}. "
            "Pass the same names, in the same order."
        )
    points = space.read_points("init", init.population, most_rows)
    count = len(points)
    values = read_points("init.population_values", init.population_values, count, ndim=1)
    violations = np.zeros(count)
    if conditions is None:
        name = "init.population_violations"
        violations = read_points(name, init.population_violations, count, ndim=1)
    elif ((space.box[0] <= points) & (points <= space.box[1])).all():  # else the engine refuses
        violations = total_violations(space, conditions, points)
    order = np.lexsort((-values if maximize else values, violations))[:size]
    return points[order], values[order], violations[order]
