import itertools
import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import cde
from cde._compare.statistics import deviation, friedman_test, mean, quantile, signed_rank_test

NAN, INF = math.nan, math.inf
AWKWARD = st.sampled_from([0.0, 1.0, 2.0, 3.5, -1e308, 1e308, INF, -INF, NAN])


def midranks(keys):
    return [sum(other < key for other in keys) + (keys.count(key) + 1) / 2 for key in keys]


def nan_last(value):
    return (True, 0) if math.isnan(value) else (False, value)


@given(st.lists(st.tuples(AWKWARD, AWKWARD), min_size=1, max_size=8))
def test_wilcoxon_matches_a_count_of_all_sign_patterns(pairs):
    unequal = [(a, b) for a, b in pairs if nan_last(a) != nan_last(b)]
    ranks = midranks([INF if math.isnan(a - b) else abs(a - b) for a, b in unequal])
    total = np.dot(ranks, [1 if nan_last(a) < nan_last(b) else -1 for a, b in unequal])
    patterns = itertools.product([-1, 1], repeat=len(ranks))
    expected = np.mean([abs(np.dot(ranks, signs)) >= abs(total) for signs in patterns])

    assert signed_rank_test(*np.transpose(pairs)) == (pytest.approx(expected), np.sign(total))


@pytest.mark.parametrize("size", [25, 50, 100])
def test_wilcoxon_matches_scipy_on_plain_samples(size):
    sample, baseline = np.random.default_rng(size).normal([[0], [0.3]], size=(2, size))
    assert_allclose(signed_rank_test(sample, baseline)[0], stats.wilcoxon(sample, baseline).pvalue)


def test_the_ranks_decide_a_win_and_not_the_mean():
    p_value, lean = signed_rank_test(np.array([0.0] * 24 + [1e9]), np.ones(25))
    assert p_value < 0.001
    assert lean == 1


def test_win_tie_loss_is_from_the_methods_side():
    methods = {"fair": cde.DE(), "same": cde.DE(), "poor": cde.DE(F=2)}
    found = cde.compare(methods, ["sphere", "ackley"], dim=5, runs=8, seed=1, max_evals=4000)

    assert found.wilcoxon().win_tie_loss == {"same": (0, 2, 0), "poor": (0, 0, 2)}
    assert found.against("poor").wilcoxon().win_tie_loss == {"fair": (2, 0, 0), "same": (2, 0, 0)}
    assert found.against(0, alpha=2 / 2**8).wilcoxon().win_tie_loss["poor"] == (0, 2, 0)
    assert found.friedman().ranks == {"fair": 1.5, "same": 1.5, "poor": 3}


@given(st.lists(st.tuples(AWKWARD, AWKWARD, AWKWARD), min_size=1, max_size=9))
def test_friedman_matches_its_formula(problems):
    ranks = np.array([midranks([nan_last(score) for score in scores]) for scores in problems])
    spread = ((ranks - 2) ** 2).sum()
    chi_squared = 2 * ((ranks - 2).sum(axis=0) ** 2).sum() / spread if spread else 0

    test = friedman_test(("a", "b", "c"), np.transpose(problems), 0.05)

    assert_allclose(list(test.ranks.values()), ranks.mean(axis=0))
    assert_allclose(test.p_value, math.exp(-chi_squared / 2))


def test_two_methods_get_the_sign_test():
    scores = np.array([[0, 0, 0, 0, 0, 2, 1], [1, 1, 1, 1, 1, 1, 1]], float)
    assert_allclose(friedman_test(("a", "b"), scores, 0.05).p_value, 2 * (1 + 6) / 2**6)


# Demsar (2006), table 5. The GDE paper quotes the 2.569.
@pytest.mark.parametrize(
    ("methods", "nemenyi", "dunn"), [(2, 1.960, 1.960), (4, 2.569, 2.394), (10, 3.164, 2.773)]
)
def test_critical_differences_match_the_published_values(methods, nemenyi, dunn):
    test = friedman_test(tuple("abcdefghij"[:methods]), np.zeros((methods, 13)), 0.05)

    unit = math.sqrt(methods * (methods + 1) / (6 * 13))
    assert test.critical_difference / unit == pytest.approx(nemenyi, abs=6e-4)
    assert test.baseline_critical_difference / unit == pytest.approx(dunn, abs=6e-4)


@pytest.mark.parametrize("scale", [1e-250, 1, 1e307])
def test_mean_and_deviation_at_any_scale(scale):
    sample = np.random.default_rng(0).uniform(1, 9, 25) * scale
    with mpmath.workdps(50):
        centre = mpmath.fsum(sample) / 25
        spread = mpmath.sqrt(mpmath.fsum((value - centre) ** 2 for value in sample.tolist()) / 24)

    assert_allclose([mean(sample), deviation(sample)], [float(centre), float(spread)], rtol=1e-15)


def test_equal_errors_have_no_deviation():
    assert (mean(np.full(25, 0.1)), deviation(np.full(25, 0.1))) == (0.1, 0)


@pytest.mark.parametrize(
    ("sample", "median"), [([1, NAN, 2], 2), ([1, INF, INF, INF], INF), ([4, 1, 2, NAN], 3)]
)
def test_the_median_ranks_nan_last(sample, median):
    assert quantile(np.array(sample), 0.5) == median
