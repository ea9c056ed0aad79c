"""Constraints, ours and SciPy's, through every driver."""

import ctypes
import math
import pickle
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import cde
from cde._problem.calls import Call
from cde._problem.constraints import read_constraints
from cde._problem.prepared import PreparedProblem
from cde._problem.space import Space
from tests.support import BOX, Spy, bowl, every_method, fingerprint, never_called

C_FUNCTION = ctypes.CFUNCTYPE(
    ctypes.c_double, ctypes.POINTER(ctypes.c_double), ctypes.c_size_t, ctypes.c_void_p
)


def total(x):
    return x.sum(axis=-1)


def violation_of(constraints, x, **options):
    bounds = [(-9, 9)] * len(x)
    result = cde.minimize(bowl, bounds, x0=x, max_evals=1, constraints=constraints, **options)
    return result.constraint_violation


@pytest.mark.parametrize("seed", range(3))
def test_a_linear_equality_needs_no_polish(seed):
    on_line = cde.Constraint(total, 1, 1)
    result = cde.minimize(bowl, BOX, constraints=on_line, polish=False, seed=seed, vectorized=True)
    assert_allclose(result.x, 0.5, atol=1e-3)
    assert abs(total(result.x) - 1) <= 1e-4


@pytest.mark.parametrize("seed", range(3))
def test_a_curved_equality_is_solved_with_success(seed):
    circle = NonlinearConstraint(lambda x: total(x**2), 1, 1)
    result = cde.minimize(total, BOX, constraints=circle, seed=seed, vectorized=True)
    assert_allclose(result.x, -math.sqrt(0.5), atol=1e-3)
    assert result.constraint_violation == 0
    assert result.success


@every_method
def test_an_impossible_constraint_gives_the_least_violating_point(method):
    beyond = cde.Constraint(lambda x: x[:, 0], 6, math.inf)
    result = method.minimize(bowl, BOX, constraints=beyond, seed=1, vectorized=True, target=99)
    assert (result.status, result.success, result.evals_to_target) == ("infeasible", False, None)
    assert (result.x[0], result.constraint_violation) == pytest.approx((5, 1))
    assert "a violation of 1." in result.message
    assert "violation: 1" in repr(result)


@every_method
def test_an_infeasible_start_finds_the_corner_with_one_call_for_each_point(method):
    fun, g = Spy(), Spy(total)
    corner = cde.Constraint(g, upper=-9.9)
    result = method.minimize(fun, BOX, constraints=corner, seed=1, vectorized=True)
    assert_array_equal(fun.points, g.points)
    assert (result.nfev, result.constraint_violation) == (g.count, 0)
    assert_allclose(result.x, -4.95, atol=1e-3 if isinstance(method, cde.Auto) else 0.05)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.coo_matrix])
def test_a_matrix_gives_the_same_run_as_its_rows(form):
    matrix, upper = [[1, 1], [0, 3]], [1, 0.6]
    rows = [LinearConstraint(row, ub=ub) for row, ub in zip(matrix, upper, strict=True)]
    whole, apart = (
        cde.minimize(bowl, BOX, constraints=constraints, seed=1, vectorized=True, max_evals=5000)
        for constraints in (LinearConstraint(form(matrix), ub=upper), rows)
    )
    assert fingerprint(whole) == fingerprint(apart)
    assert_allclose(whole.x, [0.8, 0.2], atol=1e-5)


@given(arrays(float, (11, 4), elements=st.floats(-9, 9)), st.booleans())
def test_a_linear_violation_is_the_sum_of_the_excesses(numbers, vectorized):
    x, matrix = numbers[0], numbers[1:]
    expected = np.maximum(np.abs(matrix @ x) - 2, 0).sum()
    found = violation_of(LinearConstraint(matrix, -2, 2), x, vectorized=vectorized)
    assert found == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    ("limits", "values", "expected"),
    [
        ({}, [0], 0),
        ({}, [1e-300], 1e-300),
        ({}, [-math.inf, 2, 3], 5),
        ({}, [math.nan, -1], math.inf),
        ({}, [1e308, 1e308], math.inf),
        ({}, [], 0),
        ({"tol": 0.5}, [2], 1.5),
        ({"lower": 0}, [1e-4, -1e-4], 0),
        ({"lower": 0}, [-1], 1 - 1e-4),
        ({"lower": 0, "tol": 0}, [1e-9], 1e-9),
        ({"lower": 1, "upper": math.inf}, [math.inf, -1], 2),
        ({"lower": [0, -1], "upper": 0}, [1e-4, 1e-4], 1e-4),
        ({"tol": [1, 2]}, [3, 3], 3),
    ],
)
def test_the_violation_is_the_excess_beyond_the_tolerance(limits, values, expected, vectorized):
    constraint = cde.Constraint(lambda x: [values] if vectorized else values, **limits)
    assert violation_of(constraint, [0], vectorized=vectorized) == expected


def test_scipy_bounds_constrain_each_variable():
    assert violation_of(Bounds([0, -math.inf], [1, 2]), [-3, 7]) == 3 + 5
    assert violation_of(Bounds(0, 1), [-3, 7, 1]) == 3 + 6


def many_sided(x):
    return np.stack([x[..., 0] * k + x[..., 1] - 0.1 for k in np.linspace(0.1, 2, 20)], axis=-1)


@every_method
def test_every_driver_gives_the_same_run(method):
    constraints = [cde.Constraint(many_sided), LinearConstraint([[0.3, -0.7], [1, 0]], -1, 1)]
    options = {"seed": 1, "max_evals": 300, "constraints": constraints}
    fun = cde.functions.sphere.shifted(1)
    run = method.start(BOX, **options)
    while not run.done:
        run.tell(fun(run.ask(7)))
    results = [
        run.result(),
        method.minimize(lambda x: fun(x), BOX, **options),
        method.minimize(lambda x: fun(x), BOX, vectorized=True, **options),
        method.minimize(fun, BOX, max_time=999, record=True, **options),
    ]
    assert len({(fingerprint(r), r.population_violations.tobytes()) for r in results}) == 1


@pytest.mark.parametrize("fun", [lambda x: cde.functions.sphere(x), cde.functions.sphere])
def test_a_compiled_constraint_gives_the_same_run_as_a_python_one(fun):
    compiled, plain = (
        cde.minimize(fun, BOX, constraints=cde.Constraint(g, 1, 9), seed=1, max_evals=500)
        for g in (C_FUNCTION(lambda x, dim, data: x[0] + x[1]), total)
    )
    assert fingerprint(compiled) == fingerprint(plain)


def test_numba_constraints_may_return_arrays_but_not_truth_values():
    numba = pytest.importorskip("numba")
    assert violation_of(cde.Constraint(numba.njit(lambda x: x - 1)), [3, 4]) == 5
    with pytest.raises(TypeError, match="returns True or False"):
        violation_of(cde.Constraint(numba.njit(lambda x: x[0] < 1)), [3, 4])


def test_batches_are_always_rows_even_when_square():
    shapes = set()

    def noted(x):
        shapes.add(x.shape)
        return x[:, :2]

    options = {"constraints": cde.Constraint(noted), "vectorized": True, "polish": True}
    method = cde.DE(population_size=5)
    method.minimize(lambda x: bowl(noted(x)), [(-5, 5)] * 5, seed=1, max_evals=999, **options)
    assert (5, 5) in shapes
    assert all(count > 0 and dim == 5 for count, dim in shapes)


@pytest.mark.parametrize(
    ("g", "upper", "vectorized", "message"),
    [
        (lambda x: x.T, 0, True, r"shape \(2, 9\) for points of shape \(9, 2\).*\(9, m\)"),
        (lambda x: 1.0, 0, True, r"shape \(\) for points of shape \(9, 2\)"),
        (lambda x: x, [0, 0, 0], True, r"shape \(9, 2\).*shape \(9, 3\) was expected"),
        (lambda x: x, [0, 0, 0], False, r"shape \(2,\).*shape \(3,\) was expected"),
        (lambda x: None, 0, False, "None. Return real numbers"),
        (lambda x: x[0] < 3, 0, False, "True_?. Return how far|False_?. Return how far"),
    ],
)
def test_a_wrong_return_value_is_shown(g, upper, vectorized, message):
    options = {"constraints": [cde.Constraint(g, upper=upper)], "vectorized": vectorized}
    with pytest.raises((TypeError, ValueError), match=rf"constraints\[0\] returned.*({message})"):
        cde.DE(population_size=9).minimize(never_called, BOX, **options)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: total, r"Pass cde.Constraint\(g\)"),
        (lambda: [{"type": "eq", "fun": total}], r"constraints\[0\].*for 'eq'"),
        (lambda: cde.Constraint(3), "g is 3"),
        (lambda: cde.Constraint(total, lower=1), "lower=1, upper=inf"),
        (lambda: cde.Constraint(total, upper=math.nan), "no number meets"),
        (lambda: cde.Constraint(total, [0, 0], [1, 1, 1]), "of one length"),
        (lambda: cde.Constraint(total, tol=-1), "finite tol"),
        (lambda: LinearConstraint([1, 2, 3], 0, 1), r"shape \(1, 3\), and bounds has 2"),
        (lambda: LinearConstraint([1, math.inf], 0, 1), "finite real numbers"),
        (lambda: Bounds([0] * 3, 1), "3 limits. Pass 2"),
        (lambda: cde.Constraint(ctypes.CFUNCTYPE(None)(print)), "constraints: g is compiled"),
    ],
)
def test_a_bad_constraint_is_refused_at_once(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        cde.minimize(never_called, BOX, constraints=make())


def test_constraints_see_names_and_options():
    bounds = {"size": cde.Choice([8, 4, 2]), "kind": cde.Choice(["p", "q"]), "u": (0, 9)}
    constraints = [
        cde.Constraint(lambda size, kind, u: int(kind == "p")),
        LinearConstraint([2, 0, 1], ub=9),
    ]
    result = cde.minimize(
        lambda size, kind, u: 3 * size + u, bounds, constraints=constraints, maximize=True, seed=1
    )
    assert result.params == {"size": 4, "kind": "q", "u": pytest.approx(1)}
    with pytest.raises(ValueError, match=r"involves bounds\['kind'\]"):
        cde.minimize(never_called, bounds, constraints=LinearConstraint([0, 1, 0], ub=1))


@pytest.mark.parametrize("fun", [bowl, cde.functions.sphere])
@pytest.mark.parametrize("is_compiled", [False, True])
def test_the_time_limit_is_checked_after_each_slow_point(fun, is_compiled):
    def slow(*_):
        return time.sleep(0.01) or 0.0

    constraint = cde.Constraint(C_FUNCTION(slow) if is_compiled else slow)
    result = cde.DE(population_size=50).minimize(fun, BOX, constraints=constraint, max_time=0.1)
    assert result.status == "max_time"
    assert 1 <= result.nfev <= 10


@pytest.mark.parametrize("calls", [7, 333])
def test_an_exception_in_a_constraint_carries_the_best_feasible_point(calls):
    spy = Spy()
    failing = cde.Constraint(lambda x: total(x) if spy.count < calls else 1 / 0)
    with pytest.raises(ZeroDivisionError) as caught:
        cde.minimize(spy, BOX, constraints=failing, seed=1, record=True)
    result, points = caught.value.cde_result, np.array(spy.points)
    assert (result.nfev, result.fun) == (calls, bowl(points[total(points) <= 0]).min())
    assert_array_equal(result.history.violations, np.maximum(total(points), 0))


def test_no_function_sees_what_another_wrote():
    def overwrites(x):
        value, x[:] = total(x), 99
        return value

    for vectorized in (False, True):
        options = {"seed": 1, "max_evals": 200, "vectorized": vectorized}
        rough, gentle = (
            cde.minimize(g, BOX, constraints=[cde.Constraint(g, -1, 1)] * 2, **options)
            for g in (overwrites, total)
        )
        assert fingerprint(rough) == fingerprint(gentle)


def test_an_earlier_result_is_judged_by_the_present_constraints():
    options = {"seed": 1, "vectorized": True, "method": "de"}
    free = cde.minimize(bowl, BOX, **options)
    held = cde.minimize(
        bowl, BOX, init=free, constraints=cde.Constraint(total), max_generations=0, **options
    )
    assert (held.status, held.nfev) == ("infeasible", 0)
    assert held.constraint_violation == pytest.approx(2)
    assert cde.minimize(bowl, BOX, init=held, max_generations=0).constraint_violation == 0
    assert cde.DE().start(BOX, init=held, max_generations=0).result().status == "infeasible"


def test_tell_takes_violations():
    run = cde.DE().start(BOX, seed=1, max_evals=500)
    for wrong in ([0], "none", np.zeros((len(run.ask()), 1, 1))):
        with pytest.raises((TypeError, ValueError), match=r"violations (has shape|is 'none')"):
            run.tell(bowl(run.ask()), wrong)
    while not run.done:
        points = run.ask()
        run.tell(bowl(points), np.where(points > 4, np.nan, points))
    constraint = cde.Constraint(lambda x: np.where(x > 4, np.nan, x))
    result = cde.DE().minimize(bowl, BOX, seed=1, max_evals=500, constraints=constraint)
    assert fingerprint(run.result()) == fingerprint(result)


@pytest.mark.parametrize("fun", [bowl, cde.functions.sphere.shifted(1)])
def test_a_prepared_problem_pickles(fun):
    space = Space([cde.Choice([5, 3]), (-5, 5)])
    conditions = read_constraints([cde.Constraint(total), Bounds(0, 4)], space, False)
    problem = pickle.loads(pickle.dumps(PreparedProblem(Call(fun, space), conditions)))
    scores = problem.score_rows(np.array([[0.0, 1], [1, -4]]))
    assert_array_equal(scores[:2], [[16, 29], [7, 4]])
    assert_array_equal(scores[2], [[6, 5, 1], [-1, 3, -4]])
