"""The built-in polish, and the user's own solver."""

import contextlib
import math
import time
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize

import cde
from tests.support import BOX, NO_CONVERGENCE, Spy, bowl, every_method, never_called, ripples


def with_scipy(objective, x, bounds):
    return optimize.minimize(objective, x, bounds=bounds)


def endless(objective, x, bounds):
    rng = np.random.default_rng(0)
    while True:
        with contextlib.suppress(Exception):
            objective(x + rng.normal(size=len(x)))


either_polish = pytest.mark.parametrize("polish", [True, with_scipy])


def rough(fun=bowl, bounds=BOX, method="de", **options):
    return cde.minimize(fun, bounds, method=method, seed=1, max_generations=3, **options)


@every_method
@either_polish
def test_polish_finishes_a_rough_search(method, polish):
    spy = Spy()
    result = method.minimize(spy, BOX, seed=1, max_generations=3, polish=polish)
    assert result.fun == bowl(result.x) == min(spy.values) < 1e-12
    assert (result.nfev, result.status) == (spy.count, "max_generations")


def test_polish_is_on_by_default_for_auto_only():
    for method, default in [(cde.Auto(), True), (cde.DE(), False)]:
        values = {
            polish: method.minimize(bowl, BOX, seed=1, max_evals=200, polish=polish).fun
            for polish in (None, True, False)
        }
        assert values[True] < values[False]
        assert values[None] == values[default]


@every_method
@pytest.mark.parametrize("polish", [True, with_scipy, endless])
@pytest.mark.parametrize("budget", [1, 7, 1003])
def test_polish_counts_against_the_budget(method, polish, budget):
    spy, options = Spy(ripples), {"seed": 1, "max_evals": budget, **NO_CONVERGENCE}
    result = method.minimize(spy, BOX, polish=polish, vectorized=True, record=True, **options)
    assert spy.count == result.nfev == budget
    assert result.fun == min(spy.values) == ripples(result.x)
    assert_array_equal(result.history.points, spy.points)


def test_the_built_in_polish_works_through_ask_and_tell():
    run = cde.DE().start(BOX, seed=1, max_generations=3, polish=True)
    while not run.done:
        run.tell(bowl(run.ask(3)))
    assert run.result().fun == rough(polish=True).fun < 1e-12


@pytest.mark.parametrize("polish", [True, with_scipy, endless])
def test_nothing_is_called_outside_the_box(polish):
    fun, g = Spy(np.sum), Spy(np.sum)
    constraint = cde.Constraint(g, upper=1.5)
    result = rough(fun, [(0, 1)] * 2, constraints=constraint, polish=polish, max_evals=999)
    assert_array_equal(fun.points, g.points)
    assert 0 <= np.min(fun.points) <= np.max(fun.points) <= 1
    assert result.fun < 1e-8


@pytest.mark.parametrize("polish", [True, with_scipy, endless])
def test_a_large_constrained_polish_shows_obeys_the_budget_and_never_worsens(polish, capsys):
    matrix = np.random.default_rng(0).normal(size=(100, 50))
    constraint = optimize.LinearConstraint(matrix, ub=9)
    options = {"bounds": [(-5, 5)] * 50, "constraints": constraint, "x0": np.zeros(50)}
    options["method"] = cde.DE(population_size=100)
    before = rough(**options)
    after = rough(**options, polish=polish, max_evals=before.nfev + 700, progress=True)
    assert before.nfev < after.nfev <= before.nfev + 700
    assert after.fun <= before.fun
    assert (matrix @ after.x <= 9 + 1e-12).all()
    shown = capsys.readouterr().err.split("\r")
    assert any("polishing" in line for line in shown)
    assert "polishing" not in shown[-1]


@pytest.mark.parametrize("polish", [True, endless])
def test_the_time_limit_ends_a_polish(polish):
    searched = rough(ripples, [(-5, 5)] * 50).nfev
    spy = Spy(lambda x: (spy.count > searched and time.sleep(0.1)) or ripples(x))
    result = rough(spy, [(-5, 5)] * 50, polish=polish, max_time=1)
    assert result.status == "max_time"
    assert result.nfev <= searched + 10


def test_the_target_ends_a_polish():
    result = rough(polish=endless, target=1e-2)
    assert (result.status, result.evals_to_target) == ("target", result.nfev)


def test_the_solver_gets_a_ready_objective_and_may_move_only_real_variables():
    def solver(objective, x, bounds):
        assert x.dtype == float
        assert bounds == [(-5, 5), (x[1], x[1]), (2, 2), (0.5, 0.5), (0.1, 9)]
        assert objective([99, 0.3, 0, 0, 1]) == 4 + abs(x[1] - 1) + 1 + 0.5 + 0 - 7
        assert objective([-5, 0, 0, 0, 1]) == objective([math.nan] * 5) == math.inf
        calls.append(x)

    def height(x, top):
        return top - np.abs(x - 1).sum() if x[0] > -5 else math.nan

    bounds = [(-5, 5), cde.Integer(0, 9), (2, 2), cde.Choice([0.5, 77]), cde.Real(0.1, 9, log=True)]
    calls, options = [], {"args": (7,), "maximize": True}
    result, plain = (
        rough(height, bounds, polish=solver, **options),
        rough(height, bounds, **options),
    )
    assert_array_equal(calls, [plain.x])
    assert result.nfev == plain.nfev + 2


def test_a_solver_polishes_named_parameters():
    bounds = {"kind": cde.Choice(["a", "b"]), "u": (-5, 5)}
    result = rough(lambda kind, u: (u - 1) ** 2 + (kind == "a"), bounds, polish=with_scipy)
    assert result.params == {"kind": "b", "u": pytest.approx(1)}


@pytest.mark.parametrize(
    "polish",
    [
        lambda f, x, box: optimize.minimize(f, x, bounds=box),
        lambda f, x, **options: optimize.minimize(f, x, **options),
        optimize.minimize,
        partial(optimize.minimize, method="Powell"),
        lambda f, x, box: [1, 1],
    ],
)
@pytest.mark.parametrize("fun", [bowl, cde.functions.sphere.shifted(1)])
def test_solvers_of_several_forms(polish, fun):
    assert rough(fun, polish=polish).fun < 1e-12


def test_a_solver_that_knows_the_constraints_can_see_past_them():
    def solver(objective, x, bounds):
        assert (objective([1, 1]), objective.unconstrained([1, 1])) == (math.inf, 0)
        inside = optimize.LinearConstraint([1, 1], ub=1 - 1e-9)
        fun = objective.unconstrained
        return optimize.minimize(fun, x, bounds=bounds, constraints=inside, tol=1e-14)

    result = rough(constraints=optimize.LinearConstraint([1, 1], ub=1), polish=solver)
    assert_allclose(result.x, 0.5, atol=1e-6)
    assert result.x.sum() <= 1


def test_the_objectives_exception_gets_past_a_solver_that_catches_it():
    spy, calls = Spy(), rough().nfev + 5
    with pytest.raises(ZeroDivisionError) as caught:
        rough(lambda x: spy(x) if spy.count < calls else 1 / 0, polish=endless)
    result = caught.value.cde_result
    assert (result.status, result.nfev, result.fun) == ("interrupted", calls, min(spy.values))


def test_the_solvers_exception_carries_the_result():
    with pytest.raises(ValueError, match=r"solver's point has shape \(3,\)") as caught:
        rough(polish=lambda objective, x, bounds: objective([1, 1]) + objective([1, 2, 3]))
    assert caught.value.cde_result.fun == 0


def test_the_callback_never_sees_the_pause_and_a_kept_objective_is_closed():
    seen, kept = [], []
    rough(callback=seen.append, polish=lambda objective, x, bounds: kept.append(objective))
    assert [step.status for step in seen] == ["running"] * 3
    with pytest.raises(RuntimeError, match="has ended"):
        kept[0]([0, 0])
    assert rough(callback=lambda step: step.nit == 3, polish=never_called).status == "callback"


def test_a_bad_polish_is_refused_at_once():
    for polish in ("L-BFGS-B", 2, lambda x: x):
        with pytest.raises(TypeError, match=r"polish\(objective, x, bounds\)"):
            cde.minimize(never_called, BOX, polish=polish)
    with pytest.raises(TypeError, match="or use minimize"):
        cde.DE().start(BOX, polish=with_scipy)
