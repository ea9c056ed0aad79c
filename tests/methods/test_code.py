"""CoDE: its three trials by their formulas, and its progress beside a plain implementation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import cde
from bench import numpy_functions
from tests.core.test_kernels import started
from tests.support import NO_CONVERGENCE, engine_of

POOL = np.array([(1, 0.1), (1, 0.9), (0.8, 0.2)])


@given(dim=st.integers(1, 12), size=st.integers(6, 40), seed=st.integers(0, 2**32))
def test_the_best_of_three_trials_meets_its_member(dim, size, seed):
    method = cde.CoDE(population_size=size, repair="clip")
    run, rng, x, values, low, high = started(method, dim, seed)
    own, points, told = np.arange(size), [], rng.random((3, size))
    for strategy in range(3):
        draws, trials = engine_of(run).draws(), run.ask()
        donors, F, G = draws["donors"], draws["F"][:, None], draws["G"][:, None]
        assert set(F.flat) <= {1, 0.8}
        mutants = x[donors[:, 0]] + F * (x[donors[:, 1]] - x[donors[:, 2]])
        if strategy:
            assert ((G >= 0) & (G < 1)).all()
            mutants += G * (x[donors[:, 3]] - x[donors[:, 4]])
        if strategy == 1:
            assert (own == donors[:, [0, 4]].T).all()
            assert draws["crossed"].all()
        else:
            assert all(len(set(row)) == len(row) for row in np.c_[own, donors].tolist())
        assert_allclose(trials, np.where(draws["crossed"], mutants.clip(low, high), x), 0, 1e-12)
        points.append(trials)
        run.tell(told[strategy])
    wins, best = told.min(axis=0) <= values, np.array(points)[told.argmin(axis=0), own]
    assert_array_equal(run.result().population, np.where(wins[:, None], best, x))
    assert run.result().nit == 1


def plain_code(fun, edge, dim, generations, rng, size=30):
    x = rng.uniform(-edge, edge, (size, dim))
    values, own = fun(x), np.arange(size)

    def others():
        picks = rng.random((size, size - 1)).argsort(axis=1)[:, :5].T
        return x[picks + (picks >= own)]

    def crossed(mutants, CR):
        taken = rng.random(x.shape) < CR
        taken[own, rng.integers(dim, size=size)] = True
        return np.where(taken, mutants, x)

    for _ in range(generations):
        F, CR = POOL[rng.integers(3, size=(3, size, 1))].transpose(3, 0, 1, 2)
        a, b, c, G = (
            others(),
            x[rng.integers(size, size=(3, size))],
            others(),
            rng.random((2, size, 1)),
        )
        trials = np.array(
            [
                crossed(a[0] + F[0] * (a[1] - a[2]), CR[0]),
                x + G[0] * (b[0] - x) + F[1] * (b[1] - b[2]),
                crossed(c[0] + G[1] * (c[1] - c[2]) + F[2] * (c[3] - c[4]), CR[2]),
            ]
        )
        trials = (2 * trials.clip(-edge, edge) - trials).clip(-edge, edge)
        scores = np.array([fun(each) for each in trials])
        wins = scores.min(axis=0) <= values
        x[wins], values[wins] = trials[scores.argmin(axis=0), own][wins], scores.min(axis=0)[wins]
    return values.min()


@pytest.mark.parametrize(("name", "edge"), [("sphere", 100), ("rastrigin", 5.12)])
def test_it_gains_as_a_plain_implementation_does(name, edge):
    fun, options = getattr(cde.functions, name), {"max_generations": 80, **NO_CONVERGENCE}
    ours = [cde.CoDE().minimize(fun, [(-edge, edge)] * 8, seed=s, **options).fun for s in range(20)]
    rng = np.random.default_rng(0)
    plain = [plain_code(getattr(numpy_functions, name), edge, 8, 80, rng) for _ in range(20)]
    assert stats.mannwhitneyu(ours, plain).pvalue > 0.01
