"""WMWCDE's local finish: what it solves, and who gets the bare method."""

import numpy as np
import pytest

import cde
from tests.support import Spy, bowl, fingerprint

T = np.linspace(0, 10, 60)
ROSENBROCK = cde.functions.rosenbrock, cde.functions.rosenbrock.bounds(4)


def two_decays(rows):
    a, k, b, m = rows.T[..., None]
    model = a * np.exp(-k * T) + b * np.exp(-m * T)
    return ((model - 3 * np.exp(-0.4 * T) - 2 * np.exp(-2.5 * T)) ** 2).sum(axis=1)


@pytest.mark.parametrize("seed", range(3))
def test_it_fits_two_exponentials(seed):
    assert cde.WMWCDE().minimize(two_decays, [(0, 10)] * 4, vectorized=True, seed=seed).fun < 1e-12


@pytest.mark.parametrize("dim", [2, 10, 30])
def test_it_reaches_a_corner(dim):
    result = cde.WMWCDE().minimize(bowl, [(2, 5)] * dim, vectorized=True, seed=1)
    assert np.abs(result.x - 2).max() < 1e-9


def test_it_follows_a_kinked_valley_and_uses_its_budget():
    spy = Spy(lambda x: 30 * np.abs(x[:, 0] - x[:, 1:].sum(axis=1)) + bowl(x[:, 1:]))
    result = cde.WMWCDE().minimize(spy, [(-5, 5)] * 4, vectorized=True, seed=1, max_evals=12_000)
    assert (result.fun < 1e-6, spy.count) == (True, 12_000)


def test_a_limit_on_generations_and_a_comparison_get_the_bare_method():
    def run(method, **options):
        return fingerprint(method.minimize(*ROSENBROCK, seed=1, max_evals=6000, **options))

    bare = run(cde.WMWCDE(local_finish=False))
    for options in ({"polish": False}, {"polish": "bare"}, {"max_generations": 10**6}):
        assert run(cde.WMWCDE(), **options) == bare
    assert run(cde.WMWCDE()) == run(cde.WMWCDE(), polish=True, max_generations=10**6) != bare
    methods = [cde.WMWCDE(), cde.WMWCDE(local_finish=False), cde.Auto()]
    comparison = cde.compare(methods, "rosenbrock", dim=4, runs=1, seed=1, max_evals=6000)
    assert comparison.values[0] == comparison.values[1]
    for method, value in zip(methods, comparison.values.flat, strict=True):
        assert method.minimize(*ROSENBROCK, **comparison.run_options(0, 0)).fun == value
