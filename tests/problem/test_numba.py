"""Every form of a numba problem stays compiled, and gives the bits of its Python twin."""

import subprocess
import sys
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import LinearConstraint

import cde
from cde._problem.calls import Call
from cde._problem.space import Space
from tests.support import BOX, ENVIRONMENT, NO_CONVERGENCE, PYTHON, fingerprint

pytestmark = pytest.mark.slow

numba = pytest.importorskip("numba")

OPTIONS = {"method": cde.DE(), "seed": 1, "max_evals": 20_000, "record": True, **NO_CONVERGENCE}
GRID = np.arange(12.0).reshape(3, 4)
Line = namedtuple("Line", "slope points")
CENTRE = 1.0


@numba.njit
def bowl(x):
    return abs(x[0] - 1) + abs(x[1] - 1)


@numba.njit
def to_table(x, table):
    return abs(x[0] - table[1, 0] / 4) + abs(x[1] - table[0, 1])


def as_python(value):
    if isinstance(value, cde.Constraint):
        return cde.Constraint(value.g.py_func, value.lower, value.upper)
    return getattr(value, "py_func", value)


def assert_compiled_and_as_in_python(fun, bounds=BOX, **options):
    result = cde.minimize(fun, bounds, **OPTIONS, **options)
    events = []
    sys.setprofile(lambda _frame, event, _arg: events.append(event))
    try:
        cde.minimize(fun, bounds, **OPTIONS, **options)
    finally:
        sys.setprofile(None)
    assert len(events) < result.nfev / 2
    twins = {name: as_python(value) for name, value in options.items()}
    expected = cde.minimize(fun.py_func, bounds, **OPTIONS, **twins)
    assert fingerprint(result) == fingerprint(expected)
    assert_array_equal(result.history.violations, expected.history.violations)
    assert_array_equal(result.history.points, expected.history.points)


@pytest.mark.parametrize(
    "table",
    [GRID, GRID.T, GRID[::-1, ::2], np.broadcast_to(GRID[0], (3, 4)), GRID.astype(np.int16)],
    ids=["C", "Fortran", "strided", "read-only", "int16"],
)
def test_an_array_of_any_layout_among_the_args(table):
    assert_compiled_and_as_in_python(to_table, args=(table,))


def test_other_kinds_of_args():
    @numba.njit
    def fun(x, count, flag, nothing, word, line, inner):
        return inner(x) + count * flag * len(word) * line.slope * line.points[1] * x[0]

    assert_compiled_and_as_in_python(fun, args=(2, True, None, "ab", Line(0.25, GRID[0]), bowl))


def test_args_that_have_no_table_entry_still_work():
    shifts = numba.typed.List([1.0, 2.0])
    fun = numba.njit(lambda x, shifts: bowl(x - shifts[1]))
    assert_allclose(cde.minimize(fun, BOX, args=(shifts,), seed=1).x, 3, atol=1e-6)


@pytest.mark.parametrize(
    ("g", "upper"),
    [
        (lambda x: 3 - x[0] - x[1], 0),
        (lambda x: np.array([2 - x[0], x[1]]), [0, 0.5]),
        (lambda x: (2 - x[0], 1, x[1]), [0, 1, 0.5]),
        (lambda x: [2 - x[0], np.nan if x[1] > 4 else x[1]], 0.5),
        (lambda x: x[::-1], [-1, np.inf]),
    ],
    ids=["number", "array", "tuple", "list", "view"],
)
def test_constraints(g, upper):
    assert_compiled_and_as_in_python(bowl, constraints=cde.Constraint(numba.njit(g), upper=upper))


def test_a_linear_constraint_with_integers_log_scales_and_choices():
    bounds = [cde.Choice([4, 0.5, 2]), cde.Integer(-3, 3), cde.Real(0.1, 9, log=True)]
    linear = LinearConstraint([[1, 1, 0], [0, 0, 2]], [4, 0], [np.inf, 1])
    assert_compiled_and_as_in_python(bowl, bounds, constraints=linear)


def test_keywords_from_a_dict_of_bounds():
    @numba.njit
    def fun(table, rate, column, size, power=2):
        return abs(table[1, column] * rate - size) * power

    bounds = {"size": cde.Choice([16, 8]), "rate": (0, 1.5), "column": cde.Integer(0, 3)}
    assert_compiled_and_as_in_python(fun, bounds, args=(GRID,))


def test_a_constraint_of_the_wrong_length_or_of_truth_values_is_an_error():
    with pytest.raises(ValueError, match=r"returned shape \(2,\).*shape \(3,\) was expected"):
        cde.minimize(bowl, BOX, constraints=cde.Constraint(numba.njit(lambda x: x), upper=[0] * 3))
    for g in (lambda x: x[0] < 1, lambda x: x < 1):
        with pytest.raises(TypeError, match="how far the point is from the limit"):
            cde.minimize(bowl, BOX, constraints=cde.Constraint(numba.njit(g)))


def test_an_exception_in_a_constraint_keeps_the_result():
    @numba.njit
    def g(x):
        if abs(x[0] - 1) < 1e-3:
            raise ArithmeticError("too near")
        return -1.0, -1.0

    with pytest.raises(ArithmeticError, match="too near") as caught:
        cde.minimize(bowl, BOX, constraints=cde.Constraint(g), **OPTIONS)
    assert caught.value.cde_result.fun == bowl(caught.value.cde_result.x) < 1


def test_a_function_that_writes_to_its_args_never_runs_on_two_threads():
    @numba.njit
    def counting(x, calls):
        calls[0] += 1
        return bowl(x)

    assert Call(to_table, Space(BOX), (GRID,)).suits_threads
    assert not Call(counting, Space(BOX), (np.zeros(1),)).suits_threads
    calls = np.zeros(1)
    with ThreadPoolExecutor(2) as pool:
        result = cde.minimize(counting, BOX, args=(calls,), workers=pool, **OPTIONS)
    assert calls[0] == result.nfev


def test_a_function_that_is_compiled_anew_is_minimised_anew(monkeypatch):
    @numba.njit
    def to_global(x):
        return (x[0] - CENTRE) ** 2

    assert_allclose(cde.minimize(to_global, BOX[:1], seed=1).x, 1)
    monkeypatch.setitem(globals(), "CENTRE", 3.0)
    to_global.recompile()
    assert_allclose(cde.minimize(to_global, BOX[:1], seed=1).x, 3)


def test_an_inlined_function_keeps_its_own_options():
    dividing = numba.njit(lambda x: 1 / np.floor(x[0]) ** 2, inline="always", error_model="numpy")
    assert cde.minimize(dividing, BOX, **OPTIONS).fun == 1 / 25
    overrunning = numba.njit(lambda x: x[2], inline="always", boundscheck=True)
    with pytest.raises(IndexError):
        cde.minimize(overrunning, BOX)


PARALLEL = """
import numba, numpy as np, cde

@numba.njit
def term(value):
    if value > 4:
        raise ArithmeticError("too large")
    return 1 + value**2

@numba.njit(parallel=True)
def helper(x, repeats):
    total = 0.0
    for i in numba.prange(repeats):
        total += term(x[0])
    return total

@numba.njit
def fun(x, repeats):
    return helper(x, repeats)

if __name__ == "__main__":
"""


def run_on(layer, folder, threads, statements):
    script = folder / "parallel.py"
    script.write_text(PARALLEL + statements)
    variables = {"NUMBA_THREADING_LAYER": layer, "NUMBA_NUM_THREADS": str(threads)}
    done = subprocess.run([PYTHON, script], env=ENVIRONMENT | variables, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.split()


def test_a_parallel_helper_is_never_entered_by_two_threads(tmp_path):
    statements = """
    from concurrent.futures import ThreadPoolExecutor
    from cde._problem.calls import Call, Space
    print(Call(fun, Space([(-4, 4)]), (10,)).suits_threads)
    options = dict(args=(200_000,), seed=1, max_evals=400)
    for workers in (2, ThreadPoolExecutor(2)):
        print(cde.minimize(fun, [(-4, 4)], method="de", workers=workers, **options).nfev)
    """
    assert run_on("workqueue", tmp_path, 2, statements) == [b"False", b"400", b"400"]


def test_an_exception_in_a_parallel_loop_is_no_value(tmp_path):
    # numba itself drops one that is raised on another thread, as all are with its workqueue.
    pytest.importorskip("numba.np.ufunc.omppool", exc_type=ImportError)
    statements = """
    try:
        cde.minimize(fun, [(-5, 9)], method="de", args=(4,), x0=[1], seed=1)
    except ArithmeticError as error:
        print(error.cde_result.fun)
    """
    assert 4 <= float(*run_on("omp", tmp_path, 1, statements)) <= 8
