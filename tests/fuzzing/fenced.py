"""A scenario with linear, kept and returned constraints, and default tolerances."""

import math

import numpy as np
from scipy.optimize import LinearConstraint

import cde

from .landscapes import Limit
from .oracle import assert_same, assert_sound
from .variables import HUGE, NUMERIC_ROWS, TINY


def _linear(dice, variables):
    shape = dice.size(1, 6), variables.dim
    matrix = dice.generator().normal(size=shape).round(dice.pick(0, 9))
    matrix *= dice.pick(1, 1, 1, 1e-9, 1e150, TINY)
    point = np.array(variables.point(dice), float)
    with np.errstate(all="ignore"):
        sums = np.nan_to_num(matrix @ point).clip(-HUGE / 4, HUGE / 4)
    below, above = np.transpose([dice.choices([0, 0.5, math.inf], k=2) for _ in sums])
    return LinearConstraint(matrix, sums - below, sums + above, keep_feasible=dice.chance(0.3))


def every_kind(dice, new_case, path):
    """A kept constraint guards the objective, and batches and a failure change no bit."""
    case = new_case(kinds=NUMERIC_ROWS, most_evals=800)
    kept, returned = (Limit(dice) if dice.chance(0.4) else None for _ in range(2))
    linear = [_linear(dice, case.variables) for _ in range(dice.pick(0, 1, 1, 2))]
    shares, calls, fatal = case.variables.shares, 0, dice.size(1, case.budget)

    def minimize(vectorized, failing=False, **options):
        def values(numbers):
            nonlocal calls
            calls += failing
            if failing and calls == fatal:
                raise KeyboardInterrupt
            with np.errstate(all="ignore"):
                assert kept is None or not kept.violations(shares(numbers)).any()
            return case.values(numbers)

        def of_limit(limit):
            return case.taking_points(lambda rows: limit(shares(rows)), vectorized)

        fun = value = case.taking_points(values, vectorized)
        constraints = [*case.constraints(vectorized), *linear]
        if kept:
            limits = kept.lower, kept.upper, kept.tol
            constraints.append(cde.Constraint(of_limit(kept), *limits, keep_feasible=True))
        if returned:
            constraints.append(cde.ReturnedConstraint(returned.lower, returned.upper))

            def fun(x):
                return value(x), of_limit(returned)(x)

        return case.minimize(fun, vectorized=vectorized, constraints=constraints, **options)

    expected = minimize(vectorized=True)
    assert_sound(case, expected)
    try:
        result = minimize(vectorized=False, failing=True, checkpoint=path)
    except KeyboardInterrupt:
        result = minimize(vectorized=dice.chance(0.5), checkpoint=path)
    assert_same(result, expected)
