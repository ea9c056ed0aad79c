"""JADE, SHADE, L-SHADE, jSO and L-SRTDE: their rules, and figures from their papers."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import cde
from cde import functions
from tests.core.test_kernels import started
from tests.support import NO_CONVERGENCE, engine_of

MODERN = [cde.JADE, cde.SHADE, cde.LSHADE, cde.JSO, cde.LSRTDE]


@pytest.mark.parametrize(
    ("kind", "share", "pull"),
    [(cde.JADE, 0.05, 1), (cde.SHADE, 0.2, 1), (cde.LSHADE, 0.11, 1), (cde.JSO, 0.25, 0.7)],
)
@given(dim=st.integers(1, 12), size=st.integers(4, 90), seed=st.integers(0, 2**32))
def test_trials_go_to_one_of_the_best_with_a_difference_from_the_archive(
    kind, share, pull, dim, size, seed
):
    method = kind(population_size=size, repair="clip")
    run, rng, x, values, low, high = started(method, dim, seed, max_evals=10**9)
    archive = np.empty((0, dim))
    for _ in range(2):
        draws, trials = engine_of(run).draws(), run.ask()
        own, first, second, pbest, _ = draws["donors"].T
        assert all(len(set(row)) == 3 for row in draws["donors"][:, :3].tolist())
        assert values[pbest].max() <= np.sort(values)[max(2, int(share * size + 0.5)) - 1]
        F = draws["F"][:, None]
        assert ((F > 0) & (F <= 1)).all()
        mutants = x + pull * F * (x[pbest] - x) + F * (x[first] - np.r_[x, archive][second])
        assert_array_equal(own, np.arange(size))
        expected = np.where(draws["crossed"], np.clip(mutants, low, high), x)
        assert_allclose(trials, expected, 0, 1e-12)
        run.tell(told := rng.random(size))
        archive = x[told < values]
        x[told < values], values = trials[told < values], np.minimum(told, values)


def truncated_cauchy_median(centre):
    cauchy = stats.cauchy(centre, 0.1)
    return cauchy.ppf((1 + cauchy.cdf(0)) / 2)


def test_jade_moves_its_means_a_tenth_of_the_way_to_the_successes():
    run, _, _, _, _, _ = started(cde.JADE(population_size=40_000), 1, 1)
    F = engine_of(run).draws()["F"]
    assert np.median(F) == pytest.approx(truncated_cauchy_median(0.5), abs=0.003)
    run.ask()
    run.tell(np.where(F > 0.8, -1.0, 2.0))
    lehmer = np.sum(F[F > 0.8] ** 2) / np.sum(F[F > 0.8])
    expected = truncated_cauchy_median(0.9 * 0.5 + 0.1 * lehmer)
    assert np.median(engine_of(run).draws()["F"]) == pytest.approx(expected, abs=0.003)


def test_lshade_weights_each_success_by_its_improvement():
    run, _, _, values, _, _ = started(cde.LSHADE(population_size=2000), 1, 1, max_evals=10**12)
    for _ in range(6):  # every trial succeeds, but only those with a small F by much
        small = np.abs(engine_of(run).draws()["F"] - 0.2) < 0.02
        run.ask()
        run.tell(values := values - np.where(small, 1, 1e-9))
    assert np.median(engine_of(run).draws()["F"]) == pytest.approx(
        truncated_cauchy_median(0.2), abs=0.015
    )


@pytest.mark.parametrize(("kind", "first"), [(cde.LSHADE, 180), (cde.JSO, 182), (cde.LSRTDE, 200)])
def test_the_population_falls_linearly_to_four_and_keeps_its_best(kind, first):
    seen = []
    options = {"max_evals": 20_000, "callback": seen.append, **NO_CONVERGENCE}
    kind().minimize(functions.rastrigin, [(-5, 5)] * 10, seed=1, **options)
    sizes, spent = np.array([(len(result.population), result.nfev) for result in seen]).T
    assert_allclose(sizes, first + (4 - first) * spent / 20_000, atol=4)
    worst = [result.population_values.max() for result in seen]
    assert worst == sorted(worst, reverse=True)


def test_lsrtde_keeps_the_best_successes_and_sets_f_by_their_rate():
    run, _, x, values, _, _ = started(cde.LSRTDE(population_size=1000), 3, 1, max_evals=10**12)
    draws = engine_of(run).draws()
    assert draws["F"].mean() == pytest.approx(0.4 + 0.25 * np.tanh(2.5), abs=0.003)
    parents, first, _, pbest, _ = draws["donors"].T
    ranks = values.argsort().argsort()
    assert ranks[pbest].max() == int(700 * np.exp(-3.5)) - 1
    assert (
        stats.kstest(ranks[first - 2000] / 1000, stats.truncexpon(3, scale=1 / 3).cdf).pvalue > 1e-4
    )
    trials, told = run.ask(), np.where(np.arange(1000) < 100, -1.0, 2.0)
    assert_array_equal(trials[~draws["crossed"]], x[parents - 2000][~draws["crossed"]])
    run.tell(told)
    assert_array_equal(np.sort(run.result().population_values), np.sort(np.r_[values, told])[:1000])
    assert engine_of(run).draws()["F"].mean() == pytest.approx(0.4 + 0.25 * np.tanh(0.5), abs=0.003)


AWKWARD = st.sampled_from([np.nan, np.inf, -np.inf, 0.0, -0.0, 1.0]) | st.floats(-2, 2)


def places(values, violations):
    """Each point's place in the one order, which ties share."""
    keys = [
        (max(v, 0), np.isnan(f), np.nan_to_num(f)) for f, v in zip(values, violations, strict=True)
    ]
    return np.array([sum(other < key for other in keys) for key in keys])


@given(values=st.lists(AWKWARD, min_size=4, max_size=150), share=st.sampled_from([0, 0.3, 1]))
def test_the_best_are_found_among_ties_nans_and_violations(values, share):
    size = len(values)
    rng = np.random.default_rng(size)
    violations = rng.integers(1, 3, size) * (rng.random(size) < share) * 1.0
    run = cde.JSO(population_size=size).start([(0, 1)], seed=1, **NO_CONVERGENCE)
    run.ask()
    run.tell(values, violations)
    assume(not run.done and np.mean(violations > 0) < 0.7)  # or violations are forgiven for a while
    pbest, best_count = engine_of(run).draws()["donors"][:, 3], max(2, int(0.25 * size + 0.5))
    assert places(values, violations)[pbest].max() < best_count
    assert len(set(pbest)) <= best_count


@pytest.mark.parametrize("violation", [0.0, 1.0])
def test_lsrtde_gives_each_trial_of_a_small_set_the_same_exponential_chances(violation):
    values, violations = np.array([3, np.nan, -1, 2, 0]), np.array([0, 0, violation, 0, 0])
    ranks, counts = places(values, violations), np.zeros((5, 5))
    for seed in range(2000):
        run = cde.LSRTDE(population_size=5).start([(0, 1)], seed=seed)
        run.ask()
        run.tell(values, violations)
        counts[np.arange(5), ranks[engine_of(run).draws()["donors"][:, 1] - 10]] += 1
    weights = np.exp(-3 * np.arange(5) / 5)
    assert stats.chisquare(counts, 2000 * weights / weights.sum(), axis=1).pvalue.min() > 1e-4


@pytest.mark.parametrize("kind", MODERN)
@pytest.mark.parametrize("bad", [np.nan, np.inf, 1.7e308])
def test_learning_survives_improvements_that_are_not_finite(kind, bad):
    def holed(x):
        return np.where(np.sin(37 * x.sum(axis=1) ** 2) > 0.5, bad, (x**2).sum(axis=1) - 1e3)

    assert kind().minimize(holed, [(-5, 4)] * 5, vectorized=True, seed=2).fun < -1e3 + 1e-8


@pytest.mark.parametrize("kind", MODERN)
def test_each_solves_a_shifted_rastrigin_in_30_variables(kind):
    problem = functions.suite("yao13")[8].shifted(1)
    errors = [kind().minimize(problem.fun, problem.bounds, seed=seed).fun for seed in range(5)]
    # In most runs, L-SRTDE leaves a variable or two in the next basin, at a cost of 1 each.
    assert np.median(errors) < (4 if kind is cde.LSRTDE else 1e-8)
