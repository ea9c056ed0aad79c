"""Reads the first population."""

from typing import Any, NamedTuple

import numpy as np

from .._binding import MAX_COORDINATES, MAX_POPULATION
from .._problem.bounds import read_points
from .._problem.space import Space
from .._problem.violations import Condition, score_constraints
from .._result import Result
from .._util.checks import Array


class Members(NamedTuple):
    points: Array | None = None
    values: Array | None = None
    violations: Array | None = None
    components: Array | None = None


def read_init(
    init: Any, space: Space, conditions: list[Condition] | None, size: int | None, maximize: bool
) -> tuple[Members, Array | None]:
    """Points and, from an earlier result, their scores, best first; and the parts of those.

    The constraints may have changed since, so they are evaluated again. Where they are unknown
    (None), the earlier violations stand.
    """
    most_rows = min(MAX_POPULATION, MAX_COORDINATES // space.dim)
    if not isinstance(init, Result):
        return Members(space.read_points("init", init, most_rows)), None
    if init.params is not None and space.names is not None and tuple(init.params) != space.names:
        raise ValueError(
            f"init is a result for {list(init.params)}, and bounds has {list(space.names)}. "
            "Pass the same names, in the same order."
        )
    points = space.read_points("init", init.population, most_rows)
    if any(each.g is None for each in conditions or ()):  # only the objective knows that one
        ranks = np.lexsort((init.population_values * (-1) ** maximize, init.population_violations))
        return Members(points[ranks[:size]]), None
    count = len(points)
    values = read_points("init.population_values", init.population_values, count, ndim=1)
    violations: Any = np.zeros(count)
    table = parts = None
    if conditions is None:
        name = "init.population_violations"
        violations = read_points(name, init.population_violations, count, ndim=1)
    elif ((space.box[0] <= points) & (points <= space.box[1])).all():  # else the engine refuses
        skipped, violations, table, parts = score_constraints(space, conditions, points)
        values = values + skipped
    order = np.lexsort((-values if maximize else values, violations))[:size]
    components = None if table is None else table[order]
    return Members(points[order], values[order], violations[order], components), parts
