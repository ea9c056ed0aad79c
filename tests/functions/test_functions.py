"""The functions of yao13 and wmwc8, against their NumPy versions and their known minima."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import cde
from bench import numpy_functions
from cde import functions
from tests.support import NO_CONVERGENCE

ALL = [value for value in vars(functions).values() if isinstance(value, functions.Function)]
NOISELESS = [fun for fun in ALL if fun is not functions.noisy_quartic]
each_function = pytest.mark.parametrize("fun", NOISELESS, ids=repr)


def reference(fun, points):
    if fun is functions.schwefel_2_26:
        return numpy_functions.schwefel_2_26(points) + 418.98288727243369 * points.shape[1]
    name = "schwefel_2_26" if fun is functions.schwefel_sine else fun.name
    return getattr(numpy_functions, name)(points)


@each_function
@given(dim=st.integers(2, 40), count=st.integers(1, 20), scale=st.sampled_from([1, 0.02]))
def test_values_match_numpy_however_the_rows_are_grouped(fun, dim, count, scale):
    low, high = np.array(fun.bounds(fun.dim or dim)).T
    points = scale * np.random.default_rng(dim).uniform(low, high, (count, len(low)))
    values = fun(points)
    assert_allclose(values, reference(fun, points), rtol=1e-12, atol=1e-12)
    assert_array_equal([fun(point) for point in points], values)
    assert_array_equal(fun(np.asfortranarray(points)), values)


@each_function
def test_the_minimum_is_at_the_minimizer_and_moves_with_a_shift(fun):
    dim = fun.dim or 7
    offset = np.linspace(-0.1, 0.1, dim) * fun.bounds(dim)[0][1]
    for version in (fun, fun.shifted(offset), fun.shifted(0.25).shifted(offset)):
        assert version(version.minimizer(dim)) == pytest.approx(version.minimum(dim), abs=1e-11)
        found = cde.JDE().minimize(version, version.bounds(dim), seed=1)
        assert found.fun >= version.minimum(dim) - 1e-11
    assert fun.shifted(offset)(np.ones(dim)) == fun(np.ones(dim) - offset)


@each_function
def test_nan_in_gives_nan_out(fun):
    assert np.isnan(fun([[np.nan, 1.0], [1.0, np.nan]])).all()


def test_the_suites_have_the_papers_order_boxes_and_minima():
    yao = functions.suite("yao13")
    halves = [100, 10, 100, 100, 30, 100, 1.28, 500, 5.12, 32, 600, 50, 50]
    assert [problem.bounds for problem in yao] == [[(-half, half)] * 30 for half in halves]
    assert {problem.f_min for problem in yao} == {0}
    wmwc = functions.suite("wmwc8")
    assert [len(problem.bounds) for problem in wmwc] == [30, 30, 2, 2, 2, 30, 30, 30]
    assert [problem.bounds[0][0] for problem in wmwc] == [
        -2.048,
        -1.28,
        -300,
        -5,
        -5,
        -1200,
        -64,
        -500,
    ]
    assert_allclose([p.f_min for p in wmwc], [0, 0, -1, -1, -1.0316, 0, 0, -12569.5], rtol=1e-4)
    assert {len(problem.bounds) for problem in functions.suite("yao13", 100)} == {100}


def test_noise_is_uniform_and_comes_from_the_runs_seed():
    def noise(seed):
        options = {"max_evals": 5000, "record": True, **NO_CONVERGENCE}
        history = cde.minimize(functions.noisy_quartic, [(-1, 1)] * 3, seed=seed, **options).history
        return history.values - functions.quartic(history.points)

    assert stats.kstest(noise(1), "uniform").pvalue > 1e-4
    assert_array_equal(noise(1), noise(1))
    assert abs(np.corrcoef(noise(1), noise(2))[0, 1]) < 0.06
    assert functions.noisy_quartic([0.0]) != functions.noisy_quartic([0.0])


def test_functions_pickle():
    moved = functions.ackley.shifted([1, 2])
    assert pickle.loads(pickle.dumps(moved))([1, 2]) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: functions.easom([1, 2, 3]), "takes 2 variables, not 3"),
        (lambda: functions.rosenbrock([1]), "takes 2 or more variables"),
        (lambda: functions.sphere([]), "takes 1 or more variables"),
        (lambda: functions.sphere(np.ones((2, 2, 2))), r"shape \(D,\) or \(n, D\)"),
        (lambda: functions.sphere.shifted([1, 2])([1, 2, 3]), "takes 2 variables, not 3"),
        (lambda: functions.sphere.shifted(np.nan), "offset is nan"),
        (lambda: cde.minimize(functions.easom, [(0, 1)]), "takes 2 variables, not 1"),
        (lambda: functions.suite("yao"), "Did you mean 'yao13'"),
    ],
)
def test_misuse_is_a_clear_error(call, message):
    with pytest.raises(ValueError, match=message):
        call()
