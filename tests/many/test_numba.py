"""minimize_many with numba objectives."""

import os
import signal
import sys
import threading
import time

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cde
from tests.support import BOX

from .test_many import CENTRES, assert_as_alone, assert_same, distance, picky

pytestmark = pytest.mark.slow

numba = pytest.importorskip("numba")

TIMES = np.linspace(0, 1, 12)
jitted_distance = numba.njit(distance)


@numba.njit
def line_squares(x, y, t):
    total = 0.0
    for i in range(len(t)):
        total += (x[0] + x[1] * t[i] - y[i]) ** 2
    return total


def python_calls(work):
    """The calls made while `work` runs for the second time, and its result."""
    work()
    events = []
    sys.setprofile(lambda _frame, event, _arg: events.append(event))
    try:
        result = work()
    finally:
        sys.setprofile(None)
    return events.count("call"), result


def fit_compiled(fun, data, args=(), **options):
    """Fails if the rows went through Python, and returns the result for the first few."""
    many = np.concatenate([data] * (4000 // len(data)))
    calls, _ = python_calls(lambda: cde.minimize_many(fun, BOX, many, args=args, max_evals=2))
    assert calls < len(many)
    return cde.minimize_many(fun, BOX, data, args=args, seed=1, **options)


def test_a_thousand_fits_match_least_squares_though_one_is_nan():
    rng = np.random.default_rng(0)
    data = rng.uniform(-3, 3, (1000, 2)) @ [TIMES**0, TIMES] + rng.normal(0, 0.1, (1000, 12))
    exact = np.polynomial.polynomial.polyfit(TIMES, data.T, 1).T
    data[500, 3] = np.nan
    result = fit_compiled(line_squares, data, (TIMES,))
    assert list(np.flatnonzero(~result.success)) == [500]
    assert_allclose(result.x[result.success], exact[result.success], atol=1e-5)
    for i in (0, 499, 500, 999):
        alone = result.method.minimize(
            line_squares, BOX, args=(data[i], TIMES), seed=result.seeds[i]
        )
        assert_array_equal([*result.x[i], result.nfev[i]], [*alone.x, alone.nfev])


def test_other_data_and_args_are_used_without_compiling_again():
    from cde._problem.jitted import _compile

    cde.minimize_many(line_squares, BOX, [TIMES], args=(TIMES,), max_evals=1)
    compilations = _compile.cache_info().misses
    t = np.arange(0.0, 10, 2)
    result = cde.minimize_many(line_squares, BOX, [1 + 2 * t], args=(t,), seed=1)
    assert_allclose(result.x, [[1, 2]], atol=1e-6)
    assert _compile.cache_info().misses == compilations


def test_args_of_many_kinds_stay_compiled():
    @numba.njit
    def fun(x, row, count, scale, flag, grid, pair, nothing, inner, small, bare):
        extra = count + scale + flag + grid[1, 2] + pair[0] + pair[1][0] + small + bare[()]
        return inner(x, row) + (extra if nothing is None else 0)

    grid = np.arange(6, dtype=np.int16).reshape(3, 2).T
    pair = (7, np.array([0.5]))
    args = (3, 0.25, True, grid, pair, None, jitted_distance, np.float32(2), np.array(4.0))
    result = fit_compiled(fun, CENTRES, args, max_evals=200)
    assert_as_alone(result, fun, BOX, CENTRES, args, max_evals=200)


@pytest.mark.parametrize(
    ("data", "fun"),
    [
        (np.arange(4.0), lambda x, row: (x[0] - row) ** 2),
        (np.arange(24, dtype=np.uint16).reshape(4, 2, 3), lambda x, row: (x[0] - row[1, 0]) ** 2),
        (np.array([(1, 2.5), (2, 0.5)], "i4, f8"), lambda x, row: (x[0] - row.f0 * row.f1) ** 2),
    ],
    ids=["numbers", "blocks", "records"],
)
def test_rows_of_any_shape_and_type_stay_compiled(data, fun):
    fun = numba.njit(fun)
    assert_as_alone(fit_compiled(fun, data, max_evals=100), fun, BOX, data, max_evals=100)


def test_a_cfunc_gets_the_address_of_the_row():
    @numba.cfunc("float64(CPointer(float64), uintp, CPointer(float64))")
    def fun(x, dim, row):
        return (x[0] - row[0]) ** 2 + (x[1] - row[1]) ** 2

    assert_as_alone(fit_compiled(fun, CENTRES), fun, BOX, CENTRES)


def test_an_exception_ends_only_its_own_row():
    @numba.njit
    def fun(x, row):
        return jitted_distance(x, row) / (row[0] < 100 or x[0] < 4)

    data = CENTRES.copy()
    data[3] = 1000
    result = cde.minimize_many(fun, BOX, data, seed=1)
    assert list(result.errors) == list(np.flatnonzero(~result.success)) == [3]
    assert_as_alone(result, fun, BOX, data)
    assert_same(result, cde.minimize_many(fun, BOX, data, seed=1, workers=3))


def test_what_has_no_compiled_form_is_called_through_python():
    ragged = [np.array([1.0, 2.0]), np.array([3.0, 4.0, 0.0])]
    result = cde.minimize_many(jitted_distance, BOX, ragged, seed=1)
    assert_allclose(result.x, [[1, 2], [3, 4]], atol=1e-6)


def test_a_function_that_does_not_compile_says_so_at_the_first_row():
    with pytest.raises(numba.TypingError, match="distance") as caught:
        cde.minimize_many(numba.njit(picky), BOX, CENTRES)
    assert not caught.value.cde_result.errors


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("budget", [2000, 10**12], ids=["short fits", "endless fits"])
def test_ctrl_c_stops_the_compiled_loop(workers, budget):
    data = np.resize(CENTRES, (1_000_000, 2))
    options = {"seed": 1, "max_evals": budget}
    cde.minimize_many(jitted_distance, BOX, data[:0])
    threads, began = threading.active_count(), time.monotonic()
    timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    with pytest.raises(KeyboardInterrupt) as caught:
        cde.minimize_many(jitted_distance, BOX, data, workers=workers, **options)
    timer.join()
    assert time.monotonic() - began < 10
    assert threading.active_count() <= threads
    kept = caught.value.cde_result
    finished = np.flatnonzero(kept.status != "running")
    assert (len(finished) > 0) == (budget == 2000)
    for i in finished[-3:]:
        alone = kept.method.minimize(
            jitted_distance, BOX, args=(data[i],), seed=kept.seeds[i], max_evals=budget
        )
        assert_array_equal(kept.x[i], alone.x)


def test_constraints_and_choices_keep_the_loop_compiled():
    bounds = [(-5, 5), cde.Choice([3, 0.5, -1])]
    options = {"constraints": cde.Constraint(numba.njit(lambda x: (x[0] - 1, -x[1])))}
    many = np.concatenate([CENTRES] * (4000 // len(CENTRES)))
    calls, _ = python_calls(
        lambda: cde.minimize_many(jitted_distance, bounds, many, max_evals=2, **options)
    )
    assert calls < len(many)
    for budget in (2, 500):
        options["max_evals"] = budget
        result = cde.minimize_many(jitted_distance, bounds, CENTRES, seed=1, **options)
        for i, row in enumerate(CENTRES):
            alone = cde.minimize(distance, bounds, args=(row,), seed=result.seeds[i], **options)
            assert_array_equal(result.x[i], alone.x)
            assert result.constraint_violation[i] == alone.constraint_violation
