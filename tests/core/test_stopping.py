"""Budgets, limits and the convergence test."""

import re
import time
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cde
from tests.support import (
    BOX,
    DITHERED,
    NO_CONVERGENCE,
    Spy,
    bowl,
    every_method,
    fingerprint,
    ripples,
)


def runs(fun, bounds=BOX, seeds=10, **options):
    return [cde.minimize(fun, bounds, seed=s, vectorized=True, **options) for s in range(seeds)]


def found(results):
    return sum(np.allclose(result.x, 1, atol=1e-2) for result in results)


@every_method
@pytest.mark.parametrize("budget", [1, 7, 1003])
@pytest.mark.parametrize("vectorized", [False, True])
def test_the_budget_is_exact_and_the_best_point_seen_is_returned(method, budget, vectorized):
    spy = Spy(ripples)
    result = method.minimize(
        spy, BOX, seed=1, max_evals=budget, vectorized=vectorized, **NO_CONVERGENCE
    )
    assert spy.count == result.nfev == budget
    assert result.fun == min(spy.values) == ripples(result.x)
    assert (result.status, result.success) == ("max_evals", False)
    assert f"max_evals={budget}." in result.message


@every_method
@pytest.mark.parametrize("budget", [1, 7, 1003])
def test_the_budget_is_exact_for_a_built_in_function(method, budget):
    result = method.minimize(cde.functions.rastrigin, BOX, max_evals=budget, **NO_CONVERGENCE)
    assert result.nfev == budget


def test_the_budget_also_covers_the_convergence_test():
    whole = cde.DE().minimize(bowl, BOX, seed=1, vectorized=True, max_generations=10**6)
    assert whole.success
    for budget in range(whole.nfev - 6, whole.nfev):
        method, spy = cde.DE(population_size=len(whole.population)), Spy()
        result = method.minimize(spy, BOX, seed=1, vectorized=True, max_evals=budget)
        assert (spy.count, result.success) == (budget, False)


def test_the_default_budget_is_10000_for_each_free_variable():
    bounds = [(-5, 5), (1, 1), (-5, 5), (-5, 5)]
    assert cde.minimize(cde.functions.sphere, bounds, **NO_CONVERGENCE).nfev == 30_000


def test_max_generations_lifts_the_default_budget():
    method = cde.DE(population_size=50)
    result = method.minimize(cde.functions.sphere, BOX, max_generations=999, **NO_CONVERGENCE)
    assert (result.nit, result.nfev) == (999, 50_000)


@every_method
def test_max_generations_is_exact(method):
    result = method.minimize(ripples, BOX, seed=1, max_generations=7)
    assert (result.nit, result.status, result.success) == (7, "max_generations", False)
    assert "max_generations=7" in result.message


@every_method
def test_zero_generations_gives_the_best_of_the_first_population(method):
    spy = Spy()
    result = method.minimize(spy, BOX, seed=1, max_generations=0)
    assert (result.nit, result.fun) == (0, min(spy.values))
    assert_array_equal(result.history.nfev, [spy.count])
    assert_array_equal(result.history.best, [result.fun])


@every_method
def test_population_size_counts_members(method):
    result = replace(method, population_size=40).minimize(bowl, [(-5, 5)] * 25, max_generations=0)
    assert result.population.shape == (40, 25)


@every_method
def test_the_time_limit_is_checked_after_each_evaluation(method):
    spy = Spy(lambda x: time.sleep(0.01) or bowl(x))
    result = method.minimize(spy, BOX, max_time=0.1)
    assert 1 <= result.nfev == spy.count <= 10
    assert (result.status, result.fun) == ("max_time", min(spy.values))
    assert "max_time=0.1" in result.message


@pytest.mark.parametrize("fun", [bowl, cde.functions.sphere])
def test_the_time_limit_ends_batched_and_compiled_runs(fun):
    options = {"max_time": 0.05, "max_evals": 1e15, "vectorized": True, **NO_CONVERGENCE}
    assert cde.minimize(fun, BOX, **options).status == "max_time"


@every_method
def test_a_target_stops_the_run(method):
    spy = Spy()
    result = method.minimize(spy, BOX, seed=1, target=1e-3)
    assert (result.status, result.success) == ("target", True)
    assert result.evals_to_target == np.argmax(np.array(spy.values) <= 1e-3) + 1
    assert result.fun <= 1e-3 < result.history.best[-2]
    assert "target, 0.001" in result.message


def test_a_target_met_by_the_last_evaluation_counts():
    result = cde.minimize(bowl, BOX, x0=[1, 1], target=0, max_evals=1)
    assert (result.status, result.success, result.evals_to_target) == ("target", True, 1)


@every_method
def test_a_missed_target_is_not_a_success(method):
    result = method.minimize(bowl, BOX, seed=1, target=-1, vectorized=True)
    assert (result.success, result.evals_to_target) == (False, None)
    assert "target, -1, was not reached" in result.message


@every_method
def test_patience_counts_generations_without_improvement(method):
    result = method.minimize(lambda x: round(bowl(x), 1), BOX, seed=1, patience=10, polish="bare")
    assert (result.status, result.success) == ("stalled", False)
    assert np.count_nonzero(result.history.best == result.fun) == 1 + 10
    assert "patience=10" in result.message


@every_method
def test_a_bowl_converges(method):
    result = method.minimize(bowl, BOX, seed=1, vectorized=True, max_evals=100_000)
    assert_allclose(result.x, 1, atol=1e-7)
    assert (result.status, result.success) == ("converged", True)


@pytest.mark.parametrize("tolerance", [{"ftol": 1e-4}, {"xtol": 1e-4}])
@pytest.mark.parametrize("method", [DITHERED, cde.Auto()])
def test_a_looser_tolerance_stops_sooner(method, tolerance):
    loose, tight = (runs(bowl, seeds=60, method=method, **given) for given in (tolerance, {}))
    assert all(result.success and result.fun < 1e-4 for result in loose)
    assert sum(result.nfev for result in loose) < sum(result.nfev for result in tight)


def test_a_large_offset_does_not_end_the_search_early():
    assert found(runs(lambda x: ripples(x) + 1e6, seeds=20)) >= found(runs(ripples, seeds=20)) >= 18


def test_a_minimum_of_zero_converges_at_about_the_cost_of_any_other():
    for zero, one in zip(runs(bowl), runs(lambda x: bowl(x) + 1), strict=True):
        assert zero.status == one.status == "converged"
        assert 0.5 < zero.nfev / one.nfev < 2


@pytest.mark.parametrize("scale", [2.0**-600, 2.0**600])
def test_the_scale_of_the_objective_does_not_matter(scale):
    for scaled, plain in zip(runs(lambda x: scale * bowl(x)), runs(bowl), strict=True):
        assert (scaled.nfev, scaled.fun, scaled.success) == (plain.nfev, scale * plain.fun, True)


def test_a_plateau_is_explored_until_its_dip_is_found():
    assert found(runs(lambda x: np.minimum(1, bowl(x) / 0.09), seeds=20)) == 20


@every_method
@pytest.mark.parametrize("tolerance", [{}, {"ftol": 1e-3}])
def test_a_constant_is_not_a_success(method, tolerance):
    result = method.minimize(lambda x: 3.0, BOX, seed=1, **tolerance)
    assert not result.success
    assert "All values were equal" in result.message
    assert "agreed" not in result.message


def test_identical_members_are_not_mistaken_for_a_flat_objective():
    result = cde.DE().minimize(bowl, BOX, init=np.zeros((10, 2)), seed=1)
    assert not result.success
    assert "flat" not in result.message


def test_a_variable_that_the_objective_ignores_does_not_prevent_convergence():
    for result in runs(lambda x: bowl(x[:, :1])):
        assert result.success
        assert result.x[0] == pytest.approx(1)


@pytest.mark.parametrize(
    "method",
    [cde.DE(population_size=5), cde.DE(F=0), cde.DE(strategy="best/1", F=0.2, population_size=20)],
)
def test_a_population_that_collapses_on_a_slope_has_not_converged(method):
    for result in runs(bowl, [(-5, 5)] * 10, method=method):
        assert result.fun > 1e-3
        assert (result.success, result.status) == (False, "stalled")
        assert "collapsed" in result.message


@pytest.mark.parametrize(
    "fun",
    [
        lambda x: 100 * np.abs(x[:, 0] - x[:, 1]) + np.abs(x.sum(axis=1) - 2),
        lambda x: 1e10 * (x[:, 0] - x[:, 1]) ** 2 + (x.sum(axis=1) - 2) ** 2,
        lambda x: np.where(x.sum(axis=1) < 2, np.nan, bowl(x + 1)),
    ],
    ids=["ridge", "narrow valley", "wall of NaN"],
)
@pytest.mark.parametrize("method", [DITHERED, cde.Auto()], ids=["dithered", "auto"])
def test_a_diagonal_is_followed_to_its_end(method, fun):
    results = runs(fun, method=method)
    assert_allclose([result.x for result in results], 1, atol=1e-4)
    assert all(result.success for result in results)


def test_a_population_confined_to_a_line_has_not_converged():
    line = np.column_stack([np.linspace(-5, 5, 10), np.zeros(10)])
    assert not any(result.success for result in runs(bowl, init=line, method=cde.DE()))


@every_method
@pytest.mark.parametrize("reach", [1e6, 1e15, 1e100])
def test_a_far_too_wide_box_gives_no_false_success(method, reach):
    for result in runs(bowl, [(-reach, reach)] * 2, seeds=3, method=method):
        assert not result.success or result.fun < 1e-12


def test_a_far_too_wide_box_is_still_solved():
    assert all(result.success for result in runs(bowl, [(-1e12, 1e12)] * 2))


def test_a_tiny_box_is_searched_to_the_same_relative_precision():
    for result in runs(lambda x: bowl(x * 1e20), [(0, 5e-20)] * 2):
        assert result.success
        assert_allclose(result.x, 1e-20, rtol=1e-7)


@every_method
def test_noise_is_not_mistaken_for_convergence(method):
    rng = np.random.default_rng(0)
    (result,) = runs(lambda x: bowl(x) + rng.normal(size=len(x)), seeds=1, method=method)
    assert not result.success


def restarts_in(message):
    return tuple(map(int, re.search(r"(\d+) of (\d+) independent restarts", message).groups()))


def test_the_default_method_is_auto_and_says_how_many_restarts_agreed():
    result = cde.minimize(ripples, BOX, seed=1, vectorized=True)
    assert fingerprint(result) == fingerprint(cde.Auto().minimize(ripples, BOX, seed=1))
    agreeing, restarts = restarts_in(result.message)
    assert result.success
    assert 3 <= agreeing < restarts
    assert "evidence, not proof" in result.message


def test_auto_says_what_it_has_when_a_limit_stops_it():
    messages = [
        cde.minimize(bowl, BOX, seed=1, vectorized=True, max_generations=count).message
        for count in range(1, 300, 2)
    ]
    stopped = " ".join(message for message in messages if "max_generations" in message)
    assert "Only one restart finished" in stopped
    assert "but success takes more" in stopped
    (rugged,) = runs(ripples, [(-5, 5)] * 20, seeds=1, max_evals=10_000)
    assert "no two ended at the best value" in rugged.message
