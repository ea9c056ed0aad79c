"""Scenarios for `minimize_many` and `differential_evolution`."""

import ctypes
import itertools
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
from numpy.testing import assert_array_equal
from scipy.optimize import NonlinearConstraint

import cde
from cde._scipy.settings import STRATEGIES

from .driven import Mishap
from .landscapes import ODD_VALUES
from .objectives import as_c_function, unruly
from .oracle import Witness
from .variables import NUMERIC_ROWS, REAL_ROWS, WHOLE_RANGES


def many_fits(dice, new_case, _path):
    """Each row is the fit run alone, even if another row fails."""
    case = new_case(kinds=NUMERIC_ROWS, most_evals=500)
    witnesses = [Witness(case) for _ in range(dice.size(1, 6))]
    vectorized, is_compiled = dice.chance(0.5), dice.chance(0.5)
    failing = None if is_compiled else dice.randint(1, 10)

    def of_row(x, row):
        if row == failing:
            raise Mishap
        return case.taking_points(witnesses[int(row)], vectorized or is_compiled)(x)

    def of_address(x, address):
        return of_row(x, ctypes.c_double.from_address(address).value)

    with ExitStack() as stack:
        options = case.options | {"constraints": case.constraints(vectorized) or None}
        fun = stack.enter_context(as_c_function(dice, of_address)) if is_compiled else of_row
        if dice.chance(0.3):
            options["workers"] = stack.enter_context(ThreadPoolExecutor(2))
        elif is_compiled and not case.limits:
            options["workers"] = dice.randint(1, 3)
        data = np.arange(len(witnesses), dtype=float)
        fits = cde.minimize_many(
            fun, case.bounds, data, method=case.method, vectorized=vectorized, **options
        )
    for i, witness in enumerate(witnesses):
        if i == failing:
            assert isinstance(fits.errors.pop(i), Mishap)
            assert not fits.success[i]
            continue
        if i in fits.errors:
            raise fits.errors[i]
        assert fits.nfev[i] == witness.count
        witness.judge_best(fits.x[i], fits.fun[i], fits.constraint_violation[i])
        alone = Witness(case).finish(case.start(seed=fits.seeds[i]))
        for name in ("x", "fun", "nfev", "nit", "status", "success", "nan_count"):
            assert_array_equal(getattr(fits, name)[i], getattr(alone, name), name)


def scipy_arguments(dice, case):
    variables = case.variables

    def wild_strategy(candidate, population, rng):
        trial = population[candidate].copy()
        trial[dice.randrange(len(trial))] = dice.pick(rng.normal(), *ODD_VALUES)
        return trial

    optional = {
        "strategy": dice.pick(wild_strategy, *STRATEGIES),
        "tol": dice.pick(0, 1e-9, 1, np.inf),
        "atol": dice.pick(1e-9, 1, np.inf),
        "mutation": dice.pick(0, 0.5, 1.999, (0, 1.9), (1, 0.5)),
        "recombination": dice.pick(0, 0.5, 1),
        "init": dice.pick("random", "sobol", "halton", [variables.point(dice) for _ in range(7)]),
        "updating": "deferred",
        "x0": variables.point(dice),
        "callback": lambda intermediate_result: intermediate_result.nit > 5,
        "method": type(case.method).__name__,
    }
    return {
        "bounds": np.column_stack([variables.low, variables.high]),
        "integrality": variables.whole,
        "popsize": dice.randint(6, 15) if variables.dim < 12 else 6,
        "maxiter": dice.size(1, 1 + 200 // variables.dim) - 1,
        "rng": dice.getrandbits(32),
        "polish": variables.dim < 12 and not case.limits and dice.chance(0.3),
    } | {name: value for name, value in optional.items() if dice.chance(0.3)}


SCIPY_ROWS = [*REAL_ROWS, lambda dice: cde.Integer(*dice.choice(WHOLE_RANGES))]


def scipy_front(dice, new_case, _path):
    case = new_case(kinds=SCIPY_ROWS)
    case.options = {}
    witness, arguments = Witness(case), scipy_arguments(dice, case)
    vectorized, calls = dice.chance(0.4), itertools.count()

    def in_columns(function):
        return (lambda x: function(x.reshape(len(x), -1).T).T) if vectorized else function

    def counted(numbers):
        next(calls)
        return witness(numbers)

    constraints = [
        NonlinearConstraint(in_columns(each.g), each.lower, each.upper)
        for each in case.constraints(vectorized)
    ]
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore", category=UserWarning))
        func = in_columns(case.taking_points(counted, vectorized))
        if not vectorized and dice.chance(0.3):
            func = stack.enter_context(unruly(dice, func, vectorized))
        if not vectorized and dice.chance(0.2):
            arguments["workers"] = stack.enter_context(ThreadPoolExecutor(2)).map
        result = cde.differential_evolution(
            func, constraints=constraints, vectorized=vectorized, **arguments
        )
    assert result.nfev == next(calls)
    case.variables.checked(result.population)
    x = case.variables.checked(result.x[None])
    if not result.get("maxcv"):
        assert_array_equal(result.fun, case.values(x)[0])
    if not (case.limits or arguments["polish"]):
        witness.judge_best(result.x, result.fun, 0)
    if result.success:
        assert np.isfinite(result.fun), "success at a value that is not finite"
        assert case.violations(x) == 0, "success at an infeasible point"
