"""The operators on arrays follow their formulas."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from cde import operators

RNG = np.random.default_rng
ROWS = RNG(0).uniform(-1, 1, (5, 3))


@given(st.integers(0, 2**32), st.floats(-2, 2))
def test_a_mutant_comes_from_three_other_members(seed, F):
    for i, mutant in enumerate(operators.mutate(ROWS, F, RNG(seed))):
        others = permutations(np.delete(ROWS, i, axis=0), 3)
        assert any(np.allclose(mutant, a + F * (b - c), 0, 1e-14) for a, b, c in others)


def test_the_best_member_is_the_one_named():
    assert (operators.mutate(ROWS, 0, RNG(1), strategy="best/1", best=3) == ROWS[3]).all()


def test_crossovers_take_their_share_and_change_no_argument():
    zeros, ones = np.zeros((4000, 10)), np.ones((4000, 10))
    taken = operators.cross_binomial(zeros, ones, np.repeat([0, 0.3], 2000), RNG(1)).sum(axis=1)
    assert (taken[:2000] == 1).all()
    assert_allclose(taken[2000:].mean(), 1 + 9 * 0.3, rtol=0.03)
    runs = operators.cross_exponential(zeros, ones, 0.5, RNG(1))
    assert_allclose(runs.sum(axis=1).mean(), 2 - 0.5**9, rtol=0.04)
    assert (np.abs(runs - np.roll(runs, 1, axis=1)).sum(axis=1) <= 2).all()
    assert (zeros.max(), ones.min()) == (0, 1)


def test_wavelet_draws_and_moves_have_the_wavelets_distribution():
    z = RNG(2).uniform(-2.5, 2.5, 20_000)
    expected = np.exp(-z * z / 2) * np.cos(5 * z) / 3
    assert stats.ks_2samp(operators.morlet(20_000, 9, RNG(1)), expected).pvalue > 0.01
    moved = operators.cross_wavelet(np.zeros((10_000, 4)), -1, 2, 9, RNG(1), rate=0.5)
    assert_allclose((moved != 0).mean(), 0.5, atol=0.01)
    shares = np.where(moved > 0, moved / 2, moved)[moved != 0]
    assert stats.ks_2samp(shares, expected).pvalue > 0.01


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: operators.mutate(ROWS[0], 1, RNG()), r"population is .*\(n, D\)"),
        (lambda: operators.mutate(ROWS[:3], 1, RNG()), "too few"),
        (lambda: operators.mutate(ROWS, [1, 2], RNG()), "F is .* one for each member"),
        (lambda: operators.mutate(ROWS, 1, 7), "rng is 7"),
        (lambda: operators.mutate(ROWS, 1, RNG(), strategy="best/1"), "best is None"),
        (lambda: operators.mutate(ROWS, 1, RNG(), best=5), "best is 5"),
        (lambda: operators.cross_binomial(ROWS, ROWS.T, 1, RNG()), "mutants has shape"),
        (lambda: operators.cross_exponential(ROWS, ROWS, 2, RNG()), "CR is 2"),
        (lambda: operators.morlet(10**12, 1, RNG()), "count is"),
        (lambda: operators.morlet(1, 0, RNG()), "dilation is 0"),
        (lambda: operators.cross_wavelet(ROWS, 1, -1, 1, RNG()), "low above high"),
        (lambda: operators.cross_wavelet(ROWS, -1, 1, 1, RNG(), rate=np.nan), "rate is nan"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
