"""What an objective may return, raise and do."""

import math
import traceback
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cde
from tests.support import (
    BOX,
    NO_CONVERGENCE,
    ROW_FORMS,
    Spy,
    bowl,
    every_method,
    fingerprint,
    ripples,
)

both_drivers = pytest.mark.parametrize("vectorized", [False, True])


@every_method
@pytest.mark.parametrize("maximize", [False, True])
def test_nan_is_worse_than_any_number_and_is_counted(method, maximize):
    sign = -1 if maximize else 1
    spy = Spy(lambda x: np.where(x[:, 0] < 0, np.nan, sign * bowl(x)))
    result = method.minimize(spy, BOX, seed=1, vectorized=True, maximize=maximize)
    assert_allclose(result.x, 1, atol=1e-3)
    assert result.nan_count == np.isnan(spy.values).sum() > 0


@every_method
def test_infinity_beats_nan(method):
    result = method.minimize(
        lambda x: math.inf if x[0] > 0 else math.nan, BOX, seed=1, max_evals=99
    )
    assert result.fun == math.inf
    assert result.x[0] > 0


@every_method
@pytest.mark.parametrize(
    ("value", "maximize"), [(math.nan, False), (math.inf, False), (-math.inf, True)]
)
def test_a_run_with_no_finite_value_says_so(method, value, maximize):
    spy = Spy(lambda x: value)
    result = method.minimize(spy, BOX, seed=1, max_evals=500, maximize=maximize)
    assert (result.success, result.status) == (False, "no_finite_value")
    assert "No finite value" in result.message
    assert result.nfev == spy.count == 500


def test_a_point_is_not_evaluated_again_for_being_infinite():
    spy = Spy(lambda x: math.inf)
    cde.minimize(spy, [(-5, 5)] * 10, seed=1, max_evals=500)
    assert len(np.unique(spy.points, axis=0)) == 500


@every_method
@pytest.mark.parametrize("target", [None, 0])
def test_minus_infinity_is_not_a_success(method, target):
    result = method.minimize(
        lambda x: -math.inf if x[0] > 3 else 99 - x[0], BOX, seed=1, max_evals=3000, target=target
    )
    assert (result.fun, result.success) == (-math.inf, False)
    assert "unbounded" in result.message


class Unassignable(Exception):
    def __setattr__(self, name, value):
        raise AttributeError(name)


@pytest.mark.parametrize("call", [1, 50])
@pytest.mark.parametrize("driver", [{}, {"vectorized": True}, {"record": True}])
@pytest.mark.parametrize(
    "kind", [ValueError, StopIteration, GeneratorExit, SystemExit, MemoryError, Unassignable]
)
def test_the_objectives_exception_reaches_the_caller_unchanged(kind, driver, call):
    error, values = kind("mine"), []

    def fails(x):
        if len(values) + 1 == call:
            raise error
        values.append(bowl(x))
        return values[-1]

    with pytest.raises(kind) as caught:
        cde.minimize(fails, BOX, seed=1, **driver)
    assert caught.value is error
    assert (error.args, error.__context__) == (("mine",), None)
    assert traceback.extract_tb(error.__traceback__)[-1].name == "fails"
    assert error.cde_result.nfev == sum(map(np.size, values))


def test_an_exception_that_cannot_hold_the_result_still_comes_through():
    class Sealed(Exception):
        cde_result = property(lambda self: "mine")

    def fails(x):
        raise Sealed

    with pytest.raises(Sealed):
        cde.minimize(fails, BOX)


@pytest.mark.parametrize(
    "returned",
    [(1.0, "a"), (1.0, 2.0), np.ones(2), [], None, "1.5", 1j, np.complex128(1), {"loss": 1.0}],
    ids=repr,
)
def test_anything_but_one_number_is_refused_on_the_first_call(returned):
    calls = []
    with pytest.raises((TypeError, ValueError), match="one real number was expected") as caught:
        cde.minimize(lambda x: calls.append(x) or returned, BOX)
    assert repr(returned) in str(caught.value)
    assert len(calls) == 1


@pytest.mark.parametrize(
    "convert",
    [
        *(int, np.int8, np.uint64, np.float16, np.float32, np.longdouble, Decimal, Fraction),
        *(np.array, np.atleast_1d, np.atleast_2d, np.ma.array),
        lambda value: [value],
        lambda value: np.array(value, object),
    ],
)
def test_any_kind_of_real_number_is_accepted(convert):
    def steps(x):
        return float(round(bowl(x)))

    result = cde.minimize(lambda x: convert(steps(x)), BOX, seed=1, max_evals=200)
    assert type(result.fun) is float
    assert fingerprint(result) == fingerprint(cde.minimize(steps, BOX, seed=1, max_evals=200))


@pytest.mark.parametrize("sign", [1, -1])
def test_an_int_too_large_for_a_float_is_infinite(sign):
    assert cde.minimize(lambda x: sign * 10**400, BOX, max_evals=5).fun == sign * math.inf


@pytest.mark.parametrize("dtype", [float, int, object])
@both_drivers
def test_a_masked_value_counts_as_nan(vectorized, dtype):
    def masked(x):
        return np.ma.array(np.where(x[..., 0] < 0, -9, 1), mask=x[..., 0] < 0, dtype=dtype)

    result = cde.minimize(masked, BOX, seed=1, max_evals=100, vectorized=vectorized)
    assert result.fun == 1
    assert result.nan_count > 0


@pytest.mark.parametrize("convert", ROW_FORMS)
def test_a_batch_of_values_may_have_any_layout(convert):
    result = cde.minimize(lambda x: convert(bowl(x)), BOX, seed=1, vectorized=True)
    assert fingerprint(result) == fingerprint(cde.minimize(bowl, BOX, seed=1))


@pytest.mark.parametrize("wrong", [np.sum, np.square, lambda x: x.sum(axis=0), lambda x: x.T[:1]])
def test_a_batch_of_the_wrong_shape_is_refused_with_both_shapes(wrong):
    with pytest.raises(ValueError, match=r"returned shape .* points of shape \(10, 2\).*\(10,\)"):
        cde.DE(population_size=10).minimize(wrong, BOX, vectorized=True)


@every_method
def test_batches_are_never_empty_and_give_the_serial_run(method):
    def batched(x):
        assert x.shape[1:] == (2,)
        assert len(x) > 0
        return bowl(x)

    result = method.minimize(batched, BOX, seed=1, vectorized=True)
    assert fingerprint(result) == fingerprint(method.minimize(bowl, BOX, seed=1))


@every_method
@both_drivers
def test_points_that_the_objective_keeps_never_change(method, vectorized):
    kept = []
    spy = Spy(lambda x: kept.append(x) or bowl(x))
    method.minimize(spy, BOX, seed=1, max_evals=700, vectorized=vectorized)
    assert_array_equal(np.vstack(kept), spy.points)


@every_method
@both_drivers
@pytest.mark.parametrize("record", [False, True])
def test_overwriting_the_point_does_not_alter_the_search(method, vectorized, record):
    def overwrites(x):
        value = bowl(x)
        x[:] = 99
        return value

    options = {"seed": 1, "max_evals": 700, "vectorized": vectorized, "record": record}
    result, clean = (method.minimize(fun, BOX, **options) for fun in (overwrites, bowl))
    assert fingerprint(result) == fingerprint(clean)
    assert_array_equal(result.history.points, clean.history.points)


@both_drivers
@pytest.mark.parametrize("record", [False, True])
def test_args_follow_the_point(vectorized, record):
    def moved(x, centre, floor):
        return bowl(x - centre + 1) + floor

    result = cde.minimize(
        moved, BOX, args=([2, -3], 7), seed=1, vectorized=vectorized, record=record
    )
    assert_allclose([*result.x, result.fun], [2, -3, 7], atol=1e-5)


@every_method
def test_maximizing_mirrors_minimizing(method):
    lowest = method.minimize(bowl, BOX, seed=1, target=1e-4)
    highest = method.minimize(lambda x: -bowl(x), BOX, seed=1, target=-1e-4, maximize=True)
    assert (highest.fun, highest.nfev, highest.success) == (-lowest.fun, lowest.nfev, True)
    assert_array_equal(highest.population_values, -lowest.population_values)
    assert_array_equal(highest.history.best, -lowest.history.best)


def test_an_objective_may_run_a_search_of_its_own():
    def inner_minimum(u):
        return cde.minimize(lambda v: bowl(v) + bowl(u), [(-5, 5)], seed=2, max_evals=30).fun

    nested = cde.minimize(inner_minimum, [(-5, 5)], seed=1, max_evals=200)
    assert nested.fun == inner_minimum(nested.x)
    assert nested.x[0] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("fun", [ripples, cde.functions.rastrigin])
def test_threads_may_share_a_method_and_an_objective(fun):
    method = cde.WMWCDE()

    def search(seed):
        return fingerprint(method.minimize(fun, BOX, seed=seed, max_evals=2000, **NO_CONVERGENCE))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(search, range(8))) == list(map(search, range(8)))


@every_method
def test_extreme_numbers_raise_no_floating_point_error(method):
    bounds, x0 = [(0, 1e-310), (1e300, 1.7e308)], np.array([5e-324, 1e300], np.longdouble)
    x0[0] /= 4
    with np.errstate(all="raise"):
        result = method.minimize(lambda x: float(x[0]), bounds, x0=x0, seed=1, max_evals=500)
        assert "fun: 0.0" in repr(result)
