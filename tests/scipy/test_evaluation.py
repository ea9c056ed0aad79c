"""How the objective and the constraints are called, in the search and in the polish."""

import ctypes
import os
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import cde
from cde import differential_evolution
from tests.support import BOX, ENVIRONMENT, PYTHON, Spy, bowl, every_method, ripples

# trust-constr warns when a function is linear.
pytestmark = pytest.mark.filterwarnings("ignore:delta_grad == 0", "ignore:Singular Jacobian")

DEFERRED = {"updating": "deferred", "rng": 1}


def towards_the_best(candidate, population, rng):
    one, other = rng.permutation(population)[:2]
    return population[0] + 0.8 * (one - other)


ROUTES = {
    "immediate": {},
    "deferred": {"updating": "deferred"},
    "vectorized": {"updating": "deferred", "vectorized": True},
    "map": {"updating": "deferred", "workers": map},
    "constrained": {"constraints": LinearConstraint([1, 1], ub=9)},
    "strategy": {"strategy": towards_the_best},
    "auto": {"method": "auto", "maxiter": 100},
}
every_route = pytest.mark.parametrize("route", ROUTES.values(), ids=list(ROUTES))


def by_route(fun, route):
    """`fun` takes rows; a vectorised function must take columns."""
    return (lambda x: fun(x.T)) if route.get("vectorized") else fun


@every_route
def test_nan_never_wins(route):
    def holed(x):
        return np.where(x[..., 0] < 0, np.nan, bowl(x) + 1)

    result = differential_evolution(by_route(holed, route), BOX, rng=1, **route)
    assert result.fun == holed(result.x) == pytest.approx(1, abs=0.01)


@every_route
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_no_finite_value_is_no_success(route, value):
    fun = by_route(lambda x: np.full(x.shape[:-1], value), route)
    with np.errstate(all="raise"):
        result = differential_evolution(
            fun, BOX, callback=lambda *_: None, **route | {"maxiter": 5}
        )
    assert result.success is False


@every_route
@pytest.mark.parametrize("kind", [ValueError, TypeError])
@pytest.mark.parametrize("when", [0, 0.5, 1], ids=["first", "midway", "polish"])
def test_the_users_exception_comes_through(route, kind, when):
    options, mine = {"rng": 1, **route, "maxiter": 5}, kind("mine")
    nfev = differential_evolution(by_route(bowl, route), BOX, **options).nfev
    calls = iter(range(nfev))

    def fails(x):
        if next(calls) == int(when * (nfev - 1)):
            raise mine
        return bowl(x)

    with pytest.raises(kind) as caught:
        differential_evolution(by_route(fails, route), BOX, **options)
    assert caught.value is mine


@every_route
def test_the_objective_may_keep_and_overwrite_its_points(route):
    kept = []

    def rude(x):
        value = bowl(x) + 1
        x[:] = 99
        kept.append(x)
        return value

    rough, polite = (
        differential_evolution(by_route(fun, route), BOX, rng=1, **route)
        for fun in (rude, lambda x: bowl(x) + 1)
    )
    assert_array_equal(rough.population, polite.population)
    assert rough.nfev == len(kept)
    assert all((x == 99).all() for x in kept)


@settings(max_examples=25)
@given(
    ends=st.lists(
        st.tuples(st.floats(-9, 9), st.sampled_from([0, 1.5, 7])), min_size=1, max_size=3
    ),
    init=st.sampled_from(["latinhypercube", "sobol", "halton", "random"]),
    integer=st.booleans(),
    constrained=st.booleans(),
    seed=st.integers(0, 2**32),
)
def test_nothing_is_called_outside_the_box(ends, init, integer, constrained, seed):
    low, width = np.transpose(ends)
    high, integers = low + width, (np.arange(len(low)) == 0) & (width > 1) & integer
    fun, g = Spy(), Spy(np.sum)
    result = differential_evolution(
        fun,
        Bounds(low, high),
        init=init,
        x0=low,
        integrality=integers,
        constraints=[NonlinearConstraint(g, -99, 99)] * constrained,
        maxiter=3,
        rng=seed,
    )
    points = np.array([*fun.points, *g.points, *result.population])
    assert ((low <= points) & (points <= high)).all()
    assert (points[:, integers] % 1 == 0).all()
    assert_array_equal(fun.points[0][~integers], low[~integers])
    assert (result.nfev, result.fun) == (fun.count, bowl(result.x))


def test_a_constrained_polish_reaches_a_corner_from_inside():
    spy = Spy(lambda x: x.sum() + 1)
    below = LinearConstraint([1, 1], ub=1.5)
    result = differential_evolution(spy, [(0, 1)] * 2, constraints=below, maxiter=0, x0=0.1, rng=1)
    assert np.min(spy.points) >= 0
    assert result.fun == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize(
    "constraints",
    [
        LinearConstraint([[1, 0], [0, 1]], ub=[0, 9]),
        [LinearConstraint(sparse.csr_array([[1, 0]]), ub=0), NonlinearConstraint(sum, -99, 99)],
        NonlinearConstraint(lambda x: x[0], -np.inf, 0, jac=lambda x: [[1, 0]]),
        NonlinearConstraint(lambda x: x[0], -np.inf, 0, jac="cs"),
        Bounds(-np.inf, [0, 9]),
    ],
    ids=["dense", "sparse and nonlinear", "with a Jacobian", "complex step", "bounds"],
)
@pytest.mark.parametrize("vectorized", [False, True])
def test_each_kind_of_constraint_holds(constraints, vectorized):
    spy = Spy()
    options = {"constraints": constraints, "vectorized": vectorized, **DEFERRED}
    differential_evolution(lambda x: spy(x.T), BOX, polish=False, **options)
    assert np.max(spy.points, axis=0)[0] <= 0
    result = differential_evolution(lambda x: bowl(x.T), BOX, **options)
    assert (result.success, result.maxcv) == (True, 0)
    assert_allclose(result.x, [0, 1], atol=0.05)


def test_an_impossible_constraint_gives_the_least_violation():
    beyond = NonlinearConstraint(lambda x: [x[0], 0], [6, -1], np.inf)
    result = differential_evolution(bowl, BOX, constraints=beyond, polish=False, maxiter=100)
    assert (result.success, result.nfev, result.fun) == (False, 0, np.inf)
    assert_allclose(result.constr, [[1, 0]], atol=1e-4)
    assert (
        result.message == f"The solution does not satisfy the constraints, MAXCV = {result.maxcv}"
    )


def test_a_constraint_that_is_nan_is_violated():
    undefined = NonlinearConstraint(lambda x: np.nan if x[0] > 0 else 0.0, -1, 1)
    result = differential_evolution(bowl, BOX, constraints=undefined, rng=1)
    assert -0.05 < result.x[0] <= 0
    assert result.success


def test_vectorized_functions_get_columns_and_never_none():
    shapes = []

    def fun(x):
        shapes.append(x.shape)
        return bowl(x.T)

    corner = NonlinearConstraint(lambda x: x[0] + x[1], -np.inf, -9.9)
    options = {"vectorized": True, "polish": False, "tol": 1e-4, **DEFERRED}
    result = differential_evolution(fun, BOX, constraints=corner, **options)
    assert_allclose(result.x, -4.95, atol=0.05)
    assert result.nfev == len(shapes)
    assert all(rows == 2 and columns > 0 for rows, columns in shapes)
    with pytest.raises(RuntimeError, match="An array returned from a Constraint"):
        differential_evolution(
            fun, BOX, constraints=NonlinearConstraint(np.transpose, 0, 1), **options
        )


@pytest.mark.parametrize("own_args", [(), (2.0,)])
def test_the_users_polish_may_pass_the_args_or_leave_them_out(own_args):
    def polish(func, x, **options):
        return optimize.minimize(func, x, args=own_args, **options)

    spy = Spy(lambda x, shift: bowl(x - shift))
    result = differential_evolution(spy, BOX, args=(2.0,), polish=polish, maxiter=1)
    assert_allclose(result.x, 3, atol=1e-5)
    assert result.nfev == spy.count


@pytest.mark.parametrize(
    "flaw", [{"success": False}, {"fun": 1e9}, {"fun": np.nan}, {"x": np.array([0, 6])}]
)
def test_a_flawed_polish_is_dropped(flaw):
    found = optimize.OptimizeResult({"x": np.ones(2), "fun": 0.0, "success": True} | flaw)
    result = differential_evolution(bowl, BOX, polish=lambda *_, **__: found, maxiter=1)
    assert result.fun == bowl(result.x) > 0
    assert "jac" not in result


def valley(x):
    return (x[0] - 1) * (x[0] - 1) + x[1] * x[1] + 1


@pytest.mark.parametrize(
    "options",
    [{}, {"workers": 2}, {"workers": map}, {"vectorized": True}, {"constraints": Bounds(-9, 0)}],
    ids=lambda options: "+".join(options),
)
def test_a_compiled_objective_goes_the_same_way(options):
    double = ctypes.c_double
    kind = ctypes.CFUNCTYPE(double, ctypes.POINTER(double), ctypes.c_size_t, ctypes.c_void_p)
    compiled = differential_evolution(kind(lambda x, *_: valley(x)), BOX, **options, **DEFERRED)
    serial = {"constraints": options.get("constraints", ())}
    plain = differential_evolution(valley, BOX, **serial, **DEFERRED)
    assert (compiled.fun, compiled.nfev) == (plain.fun, plain.nfev)


def test_a_ctypes_function_of_an_array_is_called_as_scipy_calls_it():
    double = ctypes.c_double
    fun = ctypes.CFUNCTYPE(double, ctypes.POINTER(double), ctypes.c_int)(lambda x, n: valley(x) + n)
    fun.argtypes = [np.ctypeslib.ndpointer(float), ctypes.c_int]
    assert differential_evolution(fun, BOX, args=(2,), rng=1).fun == pytest.approx(3)


def test_a_lambda_runs_in_other_processes_with_the_serial_result():
    pytest.importorskip("loky")
    here = os.getpid()
    spread = differential_evolution(
        lambda x: x @ x + (os.getpid() != here), BOX, workers=2, **DEFERRED
    )
    serial = differential_evolution(lambda x: x @ x + 1, BOX, **DEFERRED)
    assert_array_equal(spread.population_energies, serial.population_energies)
    assert spread.nfev == serial.nfev


@pytest.mark.parametrize(
    "setting",
    ["sys.modules['loky'] = sys.modules['cloudpickle'] = None", "pass"],
    ids=["without loky", "with a global that cannot be pickled"],
)
def test_a_script_that_scipy_can_spread_runs_unchanged(setting, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(f"""
import multiprocessing, sys, threading
{setting}
from cde import differential_evolution
LOCK = threading.Lock()

def fun(x, lift):
    assert multiprocessing.parent_process()
    with LOCK:
        return x @ x + lift

if __name__ == "__main__":
    print(differential_evolution(fun, [(-5, 5)] * 2, (2,), workers=2, updating="deferred").fun)
""")
    done = subprocess.run([PYTHON, script], env=ENVIRONMENT, capture_output=True, text=True)
    assert done.stderr == ""
    assert float(done.stdout) == pytest.approx(2)


@every_method
def test_any_method_keeps_to_scipys_budget_and_claims_no_false_success(method):
    spy = Spy(ripples)
    result = differential_evolution(spy, BOX, method=method, maxiter=3, polish=False, rng=1)
    assert result.nfev == spy.count == 4 * 30
    assert result.fun == min(spy.values) == result.population_energies[0]
    assert not result.success
    assert result.message == "Maximum number of iterations has been exceeded."


def test_auto_stops_when_its_restarts_agree_whatever_the_offset():
    options = {"method": "auto", "maxiter": 100_000, "mutation": 0.7, "rng": 1}
    result = differential_evolution(lambda x: ripples(x) + 1e6, BOX, **options)
    assert result.success
    assert_allclose(result.x, 1, atol=1e-3)
    assert result.nfev < 100_000


def test_auto_goes_past_its_default_budget_and_stops_at_scipys():
    result = differential_evolution(
        cde.functions.noisy_quartic, BOX, method="auto", maxiter=2000, polish=False, rng=1
    )
    assert not result.success
    assert 0.95 * 2001 * 30 < result.nfev <= 2001 * 30


def test_a_method_reports_each_of_its_generations_and_obeys_the_callback():
    seen = []

    def callback(intermediate_result):
        seen.append(intermediate_result.nit)
        return len(seen) == 4

    result = differential_evolution(ripples, BOX, method=cde.LSHADE(), callback=callback)
    assert seen == [1, 2, 3, 4]
    assert (result.nit, result.success) == (4, False)


def test_endless_args_are_refused():
    with pytest.raises(ValueError, match="args has over 1,000,000 items"):
        cde.differential_evolution(sum, [(0, 1)], args=iter(int, 1))


def test_a_polish_that_reaches_minus_infinity_is_no_success():
    def to_the_pole(func, x, **_):
        return optimize.OptimizeResult(x=x, fun=-np.inf, success=True)

    result = cde.differential_evolution(lambda x: x @ x + 1, [(-1, 1)], polish=to_the_pole, rng=1)
    assert (result.fun, result.success) == (-np.inf, False)
