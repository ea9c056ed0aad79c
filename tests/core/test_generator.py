"""The generator, and the distributions of the draws that the kernels really use."""

from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import cde
from cde._binding import random_blocks
from tests.support import NO_CONVERGENCE, engine_of

WORD = 2**64 - 1
SIGNIFICANCE = 1e-4


def splitmix64(state):
    while True:
        state = (state + 0x9E3779B97F4A7C15) & WORD
        z = ((state ^ state >> 30) * 0xBF58476D1CE4E5B9) & WORD
        z = ((z ^ z >> 27) * 0x94D049BB133111EB) & WORD
        yield z ^ z >> 31


def xorshift128plus(s0, s1):
    while True:
        yield (s0 + s1) & WORD
        s0 ^= (s0 << 23) & WORD
        s0, s1 = s1, s0 ^ s1 ^ s0 >> 18 ^ s1 >> 5


def test_the_reference_gives_the_published_splitmix64_outputs():
    stream = splitmix64(1234567)
    assert [next(stream), next(stream)] == [6457827717110365317, 3203168211198807973]


@pytest.mark.parametrize("seed", [0, 1, 1234567, WORD])
def test_each_lane_is_xorshift128plus_seeded_by_splitmix64(seed):
    seeds = splitmix64(seed)
    lanes = [xorshift128plus(next(seeds), next(seeds)) for _ in range(8)]
    expected = [[next(lane) for lane in lanes] for _ in range(200)]
    assert_array_equal(random_blocks(seed, 200), np.array(expected, np.uint64))


def draws_of(method, dim, generations, **options):
    """The draws of a run on a flat objective, stacked as (generation, member, ...)."""
    options = {"max_generations": generations, **NO_CONVERGENCE, **options}
    run, seen = method.start([(0, 1)] * dim, seed=5, **options), []
    run.tell(np.zeros(len(run.ask())))
    for _ in range(generations):
        seen.append(engine_of(run).draws())
        run.tell(np.zeros(len(run.ask())))
    return {name: np.array([draws[name] for draws in seen]) for name in seen[0]}


def assert_equally_likely(labels, kinds):
    counts = np.unique(labels, axis=0, return_counts=True)[1]
    assert len(counts) == kinds
    assert stats.chisquare(counts).pvalue > SIGNIFICANCE


def assert_distributed(sample, cdf):
    assert stats.kstest(np.ravel(sample), cdf).pvalue > SIGNIFICANCE


@pytest.mark.parametrize(("strategy", "size"), [("rand/1", 4), ("rand/1", 7), ("rand/2", 6)])
def test_every_tuple_of_distinct_other_members_is_equally_likely(strategy, size):
    donors = draws_of(cde.DE(strategy=strategy, population_size=size), 1, 3000)["donors"]
    targets = np.broadcast_to(np.arange(size)[:, None], (*donors.shape[:2], 1))
    tuples = np.concatenate([targets, donors], axis=2).reshape(-1, donors.shape[2] + 1)
    allowed = set(permutations(range(size), tuples.shape[1]))
    assert set(map(tuple, tuples.tolist())) == allowed
    assert_equally_likely(tuples, len(allowed))


def test_donors_are_uniform_and_independent_in_a_large_population():
    donors = draws_of(cde.DE(population_size=1000), 1, 60)["donors"]
    for column in range(3):
        assert_equally_likely(donors[..., column].ravel(), 1000)
    base = donors[..., 0] // 100
    # Neighbours take the two halves of one word; members 16 apart take a lane's next word.
    for first, second in [(base[:, 0::2], base[:, 1::2]), (base[:, :-16], base[:, 16:])]:
        assert_equally_likely(10 * first.ravel() + second.ravel(), 100)


@pytest.mark.parametrize("rate", [0.0, 0.1, 0.5, 0.9, 1.0])
def test_binomial_masks_have_the_exact_joint_distribution(rate):
    dim = 5
    crossed = draws_of(cde.DE(CR=rate, population_size=101), dim, 600)["crossed"]
    observed = np.bincount((crossed @ 2 ** np.arange(dim)).ravel(), minlength=2**dim)
    taken = np.array([pattern.bit_count() for pattern in range(2**dim)])
    chance = taken / dim * rate ** np.maximum(taken - 1, 0) * (1 - rate) ** (dim - taken)
    assert not observed[chance == 0].any()
    if np.count_nonzero(chance) > 1:
        expected = chance[chance > 0] * observed.sum()
        assert stats.chisquare(observed[chance > 0], expected).pvalue > SIGNIFICANCE


def test_binomial_masks_are_uncorrelated_along_the_stream():
    flags = draws_of(cde.DE(CR=0.5, population_size=20), 1000, 20)["crossed"].ravel() - 0.5005
    correlations = [np.mean(flags[lag:] * flags[:-lag]) * 4 for lag in range(1, 130)]
    assert np.max(np.abs(correlations)) < 4.5 / np.sqrt(len(flags))


@pytest.mark.parametrize("rate", [0.0, 0.4, 0.9, 1.0])
def test_exponential_masks_are_one_cyclic_run_of_geometric_length(rate):
    dim = 6
    method = cde.DE(crossover="exp", CR=rate, population_size=50)
    crossed = draws_of(method, dim, 400)["crossed"].reshape(-1, dim)
    lengths = crossed.sum(axis=1)
    starts = crossed & ~np.roll(crossed, 1, axis=1)
    assert_array_equal(starts.sum(axis=1), lengths < dim)
    at_least = rate ** np.arange(dim)
    chance = at_least - np.append(at_least[1:], 0)
    observed = np.bincount(lengths, minlength=dim + 1)[1:]
    assert not observed[chance == 0].any()
    if 0 < rate < 1:
        assert stats.chisquare(observed, chance * len(lengths)).pvalue > SIGNIFICANCE
    if rate < 1:
        assert_equally_likely(starts.nonzero()[1], dim)


def test_the_first_population_is_uniform_and_its_coordinates_independent():
    points = cde.DE(population_size=20_000).start([(-3, 5)] * 3, seed=2).ask()
    assert_distributed(points, stats.uniform(-3, 8).cdf)
    assert_equally_likely(np.floor(points).astype(int), 8**3)


def test_neighbouring_seeds_give_unrelated_first_points():
    method = cde.DE(population_size=4)
    first = np.array([method.start([(0, 1)], seed=seed).ask()[0, 0] for seed in range(2000)])
    assert_distributed(first, "uniform")
    assert stats.pearsonr(first[:-1], first[1:]).pvalue > SIGNIFICANCE


def test_a_latin_population_has_one_member_in_each_stratum_in_random_order():
    points = cde.DE(population_size=500).start([(0, 1)] * 4, init="latin", seed=3).ask()
    assert_array_equal(np.sort(np.floor(points * 500), axis=0).T, [np.arange(500)] * 4)
    assert_distributed(points * 500 % 1, "uniform")
    assert np.abs(np.corrcoef(points.T) - np.eye(4)).max() < 4 / np.sqrt(500)


def test_dither_draws_one_scale_a_generation_or_one_a_member():
    shared = draws_of(cde.DE(F=(0.2, 0.8), population_size=4), 1, 2000)["F"]
    assert (shared == shared[:, :1]).all()
    assert_distributed(shared[:, 0], stats.uniform(0.2, 0.6).cdf)
    own = draws_of(cde.DE(F=(0.2, 0.8), dither="member", population_size=50), 1, 100)["F"]
    assert_distributed(own, stats.uniform(0.2, 0.6).cdf)


@pytest.mark.parametrize("shape", [1.0, 3.0])
@pytest.mark.parametrize("dilate_phase", [True, False])
def test_wavelet_scales_follow_the_dilating_morlet_wavelet(shape, dilate_phase):
    method = cde.WMWCDE(
        population_size=3000, max_dilation=50, shape=shape, dilate_phase=dilate_phase
    )
    phase = np.linspace(-2.5, 2.5, 200_001)
    for t, scales in enumerate(draws_of(method, 1, 4)["F"]):
        a = np.exp(-np.log(50) * (1 - t / 4) ** shape + np.log(50))
        z = phase if dilate_phase else phase / a
        expected = np.exp(-(z**2) / 2) * np.cos(5 * z) / np.sqrt(a)
        assert stats.ks_2samp(scales, expected).pvalue > SIGNIFICANCE


def test_convex_weights_are_uniform_on_the_simplex_at_their_rate():
    draws = draws_of(cde.ConvexDE(convex_rate=0.3, population_size=200), 1, 100)
    convex = draws["G"] > 0
    assert stats.binomtest(convex.sum(), convex.size, 0.3).pvalue > SIGNIFICANCE
    assert (draws["F"][~convex] == 0.5).all()
    assert_array_equal(draws["donors"][..., 3:], draws["donors"][..., [2, 0]])
    u, v = draws["F"][convex], draws["G"][convex]
    for weight in (1 - v, u, v - u):
        assert_distributed(weight, stats.beta(1, 2).cdf)


def test_nsde_scales_are_half_normal_and_half_cauchy():
    scales = draws_of(cde.NSDE(population_size=333), 1, 100)["F"]
    assert_distributed(scales, lambda x: (stats.norm.cdf(x, 0.5, 0.5) + stats.cauchy.cdf(x)) / 2)


def test_nsde_crossover_rates_are_uniform_for_each_member():
    counts = draws_of(cde.NSDE(population_size=100), 9, 200)["crossed"].sum(axis=2)
    assert_equally_likely(counts.ravel(), 9)


def test_sade_scales_are_normal_within_their_range():
    scales = draws_of(cde.SaDE(population_size=333), 1, 100)["F"]
    assert_distributed(scales, stats.truncnorm(-0.5 / 0.3, 1.5 / 0.3, 0.5, 0.3).cdf)


def test_derl_scales_have_a_uniform_size_and_a_fair_sign():
    scales = draws_of(cde.DERL(population_size=100, repair="clip"), 1, 100)["F"]
    assert_distributed(np.abs(scales), stats.uniform(0.4, 0.6).cdf)
    assert_equally_likely(2 * (scales.ravel() > 0) + (np.abs(scales.ravel()) > 0.7), 4)
