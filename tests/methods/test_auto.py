"""The default method: what it finds, what it spends, and what it claims."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import cde
from cde import Auto, functions
from tests.support import BOX, bowl, ripples


def rotated(dim, seed):
    """A random rotation about a random centre."""
    rotation = stats.ortho_group.rvs(dim, random_state=seed)
    centre = np.random.default_rng(seed).uniform(-3, 3, dim)
    return lambda x: (x - centre) @ rotation


@pytest.mark.parametrize("dim", [2, 10, 30])
def test_a_smooth_ill_conditioned_bowl_falls_to_the_first_descent(dim):
    turn, weights = rotated(dim, 1), np.logspace(0, 6, dim)
    options = {"vectorized": True, "target": 100 + 1e-8, "seed": 1}
    result = Auto().minimize(lambda x: turn(x) ** 2 @ weights + 100, [(-5, 5)] * dim, **options)
    assert result.success
    assert result.nfev < 200 * dim


def test_a_sharp_rotated_ridge_is_solved():
    turn, weights = rotated(8, 2), np.logspace(0, 3, 8)
    result = Auto().minimize(
        lambda x: abs(turn(x)) @ weights, [(-5, 5)] * 8, vectorized=True, seed=1
    )
    assert result.fun < 1e-6


@pytest.mark.parametrize("problem", functions.suite("yao13", 10), ids=lambda p: p.name)
def test_it_solves_shifted_classics_and_claims_no_miss(problem):
    problem = problem.shifted(3)
    results = [Auto().minimize(problem.fun, problem.bounds, seed=seed) for seed in range(5)]
    tolerance = 1e-2 if problem.name == "noisy_quartic" else 1e-7
    assert np.median([result.fun for result in results]) < tolerance
    assert all(result.fun < tolerance for result in results if result.success)


def test_without_a_budget_it_stops_once_restarts_agree_and_with_one_it_uses_it_all():
    early = Auto().minimize(bowl, [(-5, 5)] * 5, vectorized=True, seed=1)
    assert early.success
    assert early.nfev < 2500 * 5
    whole = Auto().minimize(bowl, [(-5, 5)] * 5, vectorized=True, seed=1, max_evals=50_000)
    assert (whole.success, whole.nfev) == (True, 50_000)


def test_restarts_that_disagree_are_no_success():
    result = Auto().minimize(
        functions.rastrigin.shifted(1), [(-5, 5)] * 30, max_evals=20_000, seed=1
    )
    assert result.fun > 1
    assert (result.success, result.status) == (False, "max_evals")


@pytest.mark.parametrize("factor", [2.0**-200, 2.0**200])
def test_the_scale_of_the_objective_changes_no_decision(factor):
    plain = Auto().minimize(ripples, BOX, vectorized=True, seed=4)
    scaled = Auto().minimize(lambda x: factor * ripples(x), BOX, vectorized=True, seed=4)
    assert_array_equal(scaled.population, plain.population)
    assert scaled.nfev == plain.nfev


def test_parameters_far_smaller_than_their_box_are_found():
    answer = np.array([3e-7, -2e-2, 4e3])
    result = Auto().minimize(lambda x: bowl(x / answer), [(-1e4, 1e5)] * 3, vectorized=True, seed=1)
    assert_allclose(result.x, answer, rtol=1e-6)


@given(dim=st.integers(1, 8), seed=st.integers(0, 2**16))
def test_the_descent_agrees_with_scipy_on_bounded_least_squares(dim, seed):
    rng = np.random.default_rng(seed)
    matrix, wanted = rng.normal(size=(dim + 3, dim)), 3 * rng.normal(size=dim + 3)
    exact = optimize.lsq_linear(matrix, wanted, (-1, 1), method="bvls")
    result = Auto().minimize(
        lambda x: ((x @ matrix.T - wanted) ** 2).sum(axis=1) / 2,
        [(-1, 1)] * dim,
        vectorized=True,
        max_evals=60 * (dim + 1),
        seed=seed,
    )
    assert result.fun == pytest.approx(exact.cost, rel=1e-9)


def test_it_works_beyond_the_dimensions_of_its_strategy():
    problem = functions.suite("yao13", 300)[0].shifted(1)
    assert Auto().minimize(problem.fun, problem.bounds, max_evals=30_000, seed=1).fun < 1e-12


def circle_penalty(x):
    return x.sum(axis=1) + 1e6 * abs((x**2).sum(axis=1) - 1) + 2**0.5


def narrow_valley(x):
    return 1e10 * (x[:, 0] - x[:, 1]) ** 2 + (x.sum(axis=1) - 2) ** 2


@pytest.mark.parametrize(
    "method",
    [Auto(), cde.WMWCDE(), cde.DE(), cde.DE(strategy="best/1"), cde.DEPC()],
    ids=["auto", "wmwcde", "de", "best/1", "depc"],
)
@pytest.mark.parametrize(
    ("fun", "dim"),
    [
        (circle_penalty, 2),
        (narrow_valley, 2),
        (lambda x: abs(x - 1).max(axis=1), 10),
        (lambda x: np.where(x.sum(axis=1) < 3, np.nan, bowl(x) - 0.5), 2),
    ],
    ids=["circle", "valley", "max-norm", "nan-wall"],
)
def test_a_ridge_gives_no_false_success(method, fun, dim):
    for seed in range(6):
        result = method.minimize(fun, [(-5, 5)] * dim, vectorized=True, seed=seed)
        assert not result.success or result.fun < 1e-4


def test_a_converged_result_converges_again_when_extended():
    def lifted(x):
        return bowl(x) + 1

    method = cde.DE()
    again = method.minimize(lifted, BOX, init=method.minimize(lifted, BOX, seed=1), seed=2)
    assert again.success
    assert again.nfev < 2000


def test_ftol_does_not_mistake_a_plateau_for_a_minimum():
    def walled(x):
        return min(1, bowl(x) / 0.09) + max(0, x[0] - 4)

    for seed in range(10):
        assert cde.DE().minimize(walled, BOX, ftol=1e-8, seed=seed).fun < 1e-6


@pytest.mark.parametrize("norm", [2, 1])
def test_quick_saves_evaluations_on_a_smooth_fit_and_digits_on_none(norm):
    t = np.linspace(0, 10, 32)
    y = 3 * np.exp(-0.7 * t) + np.random.default_rng(0).normal(0, 0.05, 32)

    def loss(p):
        return (abs(p[:, :1] * np.exp(-p[:, 1:2] * t) + p[:, 2:] - y) ** norm).sum(axis=1)

    box = [(0, 10), (0.01, 5), (-2, 2)]
    for seed in range(5):
        usual, quick = (
            Auto(quick=flag).minimize(loss, box, vectorized=True, seed=seed)
            for flag in (False, True)
        )
        assert quick.success
        assert quick.fun == pytest.approx(usual.fun, rel=1e-8)
        assert norm == 1 or quick.nfev < usual.nfev / 2
