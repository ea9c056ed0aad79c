"""Scenarios in which `minimize` evaluates the points."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import numpy as np
from numpy.testing import assert_array_equal

import cde

from .junk import draw_junk
from .landscapes import ODD_VALUES
from .objectives import as_c_function, unruly
from .oracle import Witness, assert_clear, assert_same, assert_sound
from .variables import NUMERIC_ROWS


class Mishap(Exception):
    pass


def minimize_somehow(dice, case, of_numbers, may_compile=True, **options):
    """With a random form of objective and of workers, none of which may change the result."""
    with ExitStack() as stack:
        if may_compile and case.variables.is_plain and dice.chance(0.3):
            of_rows = case.taking_points(of_numbers, vectorized=True)
            fun = stack.enter_context(as_c_function(dice, lambda rows, _data: of_rows(rows)))
            if not case.limits:  # which would take a count of workers for processes
                options["workers"] = dice.pick(1, 1, 3)
        else:
            options["vectorized"] = vectorized = dice.chance(0.5)
            fun = case.taking_points(of_numbers, vectorized)
            if dice.chance(0.5):
                fun = stack.enter_context(unruly(dice, fun, vectorized))
        if dice.chance(0.15):
            options["workers"] = stack.enter_context(ThreadPoolExecutor(dice.randint(1, 4)))
        return case.minimize(fun, **options)


def any_driver(dice, new_case, _path):
    """Every way to run a case gives the bits of ask and tell."""
    case = new_case()
    witness, record = Witness(case), dice.chance(0.3)

    def callback(result):
        assert_sound(case, result)
        if dice.chance(0.02):
            witness.judge(result)
            cde.minimize(cde.functions.sphere, [(-1, 1)], max_evals=50, seed=1)

    watcher = dice.pick(None, None, callback)
    result = witness.judge(minimize_somehow(dice, case, witness, record=record, callback=watcher))
    assert_same(result, Witness(case).finish(case.start()))
    if record:
        numbers = case.variables.checked(result.history.points)
        assert len(numbers) == result.nfev
        assert_array_equal(result.history.values, case.values(numbers))


def other_processes(dice, new_case, path):
    """They give the bits of ask and tell too, even if the run fails midway and is resumed."""
    case, vectorized = new_case(most_evals=500), dice.chance(0.5)
    witness = Witness(case)
    expected = witness.finish(case.start())
    fatal = witness.point(dice.randrange(witness.count))

    def failing(numbers):
        if (numbers == fatal).all(axis=1).any():
            raise Mishap
        return case.values(numbers)

    def minimize(of_numbers):
        fun = case.taking_points(of_numbers, vectorized)
        return case.minimize(fun, vectorized=vectorized, workers=2, checkpoint=path)

    if dice.chance(0.5):
        try:
            minimize(failing)
        except Mishap as error:
            assert_sound(case, error.cde_result)
        else:
            raise AssertionError("the exception was lost")
    assert_same(minimize(case.values), expected)


def erratic_values(dice, new_case, _path):
    """The value does not follow from the point, and a callback or the clock may end the run."""
    case, rng = new_case(), dice.generator()
    odd_share, drift = dice.pick(0, 0.01, 0.5), dice.pick(0, 1, -1)
    calls = itertools.count()

    def values(numbers):
        usual = rng.normal(drift * next(calls), dice.pick(0, 1), len(numbers))
        is_odd = rng.random(len(numbers)) < odd_share
        return np.where(is_odd, rng.choice(ODD_VALUES, len(numbers)), usual)

    witness = Witness(case, values)
    stop = dice.pick(
        {}, {"max_time": 10 ** dice.uniform(-9, -2)}, {"callback": lambda r: r.nit > 3}
    )
    witness.judge(minimize_somehow(dice, case, witness, **stop))


def inner_searches(dice, new_case, _path):
    """The objective runs searches of its own, with the same method."""
    case = new_case(most_evals=200)

    def values(numbers):
        with suppress(Mishap):
            case.minimize(dice.pick(case.taking_points(case.values), _fail), max_evals=3)
        return case.values(numbers)

    witness = Witness(case, values)
    result = witness.judge(minimize_somehow(dice, case, witness))
    assert_same(result, Witness(case).finish(case.start()))


def _fail(*_x, **_named):
    raise Mishap


def failures(dice, new_case, path):
    """An exception loses no value, and with a checkpoint the run goes on as if unbroken."""
    case = new_case()
    expected = Witness(case).finish(case.start())
    witness, calls = Witness(case), itertools.count()
    kind = dice.pick(Mishap, KeyboardInterrupt, StopIteration, MemoryError, SystemExit)
    failing = {dice.size(1, expected.nfev) - 1 for _ in range(3)}
    record = dice.chance(0.3)

    def objective(numbers):
        if next(calls) in failing:
            raise kind("mine")
        return witness(numbers)

    while True:
        try:
            result = minimize_somehow(dice, case, objective, False, checkpoint=path, record=record)
        except kind as error:
            assert error.args == ("mine",)  # noqa: PT017
            assert_sound(case, error.cde_result)
        else:
            return assert_same(result, expected)


def wrong_returns(dice, new_case, _path):
    case = new_case(most_evals=200)
    witness, junk, calls = Witness(case), draw_junk(dice), itertools.count()
    vectorized, turn = dice.chance(0.5), dice.size(1, 50) - 1
    usual = case.taking_points(witness, vectorized)

    def sometimes_junk(*x, **named):
        return junk if next(calls) == turn else usual(*x, **named)

    fun, options = sometimes_junk, {}
    if dice.chance(0.4):
        fun, options = usual, {"constraints": cde.Constraint(sometimes_junk)}
        usual = case.taking_points(case.values, vectorized)
    try:
        assert_sound(case, case.minimize(fun, vectorized=vectorized, **options))
    except (TypeError, ValueError) as error:
        assert " returned " in str(error), error  # noqa: PT017
        assert error.cde_result.nfev == witness.count  # noqa: PT017


def own_polish(dice, new_case, path):
    """A solver that asks for any point at all."""
    case = new_case()

    def solver(objective, x, _bounds):
        for _ in range(dice.size(1, 200) - 1):
            point = x.copy()
            point[dice.randrange(len(x))] = dice.pick(dice.uniform(-9, 9), *ODD_VALUES)
            try:
                dice.pick(objective, objective.unconstrained)(dice.pick(point, draw_junk(dice)))
            except (TypeError, ValueError) as error:
                assert_clear(error)
        return dice.pick(x, x / 2, draw_junk(dice))

    witness = Witness(case)
    witness.judge(minimize_somehow(dice, case, witness, polish=solver, checkpoint=path))
    assert cde.Run.load(path).result().nfev == witness.count


def warm_start(dice, new_case, _path):
    case = new_case()
    earlier = Witness(case).finish(case.start(max_evals=dice.size(1, case.budget)))
    witness = Witness(case)
    witness.knows(earlier)
    witness.judge(minimize_somehow(dice, case, witness, init=earlier))


def built_in(dice, new_case, path):
    """Compiled functions afford the long runs that reach restarts, probes and polishes."""
    case = new_case(kinds=NUMERIC_ROWS, most_evals=40_000)
    case.limits = []
    functions = cde.functions
    fun = dice.pick(functions.sphere, functions.rastrigin, functions.ackley, functions.griewank)
    result = case.minimize(fun, workers=dice.pick(1, 1, 2))
    recorded = case.minimize(fun, record=True, checkpoint=path)
    assert_same(recorded, result)
    witness = Witness(case, lambda _numbers: recorded.history.values)
    witness(case.variables.checked(recorded.history.points))
    witness.judge(result)
    assert_array_equal(fun(result.x), result.fun)
    assert_same(cde.Run.load(path).result(), result)
