"""Mutation, crossover, repair and selection, against plain references that take the same draws."""

import math
from typing import get_args, get_type_hints

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import cde
from tests.support import NO_CONVERGENCE, engine_of

STRATEGIES = get_args(get_type_hints(cde.DE)["strategy"])
seeds, dims, sizes = st.integers(0, 2**32), st.integers(1, 19), st.integers(6, 21)


def mutant_of(strategy, x, i, best, donors, F):
    """The textbook formula. It also checks which donors the engine took for the fixed roles."""
    random = {"best/1": donors[1:], "best/2": donors[1:], "current/1": donors[1:]}
    random |= {"current-to-best/1": donors[3:], "rand-to-best/1": donors[2:]}
    picks = random.get(strategy, donors)
    assert len({i, *picks}) == len(picks) + 1
    r = x[picks]
    match strategy:
        case "rand/1":
            return r[0] + F * (r[1] - r[2])
        case "best/1":
            return x[best] + F * (r[0] - r[1])
        case "rand/2":
            return r[0] + F * (r[1] - r[2]) + F * (r[3] - r[4])
        case "best/2":
            return x[best] + F * (r[0] - r[1]) + F * (r[2] - r[3])
        case "current/1":
            return x[i] + F * (r[0] - r[1])
        case "current-to-best/1":
            return x[i] + F * (x[best] - x[i]) + F * (r[0] - r[1])
        case "rand-to-best/1":
            return r[0] + F * (x[best] - r[0]) + F * (r[1] - r[2])


def repaired(mode, value, parent, low, high):
    if mode == "midpoint" and not low <= value <= high:
        return (parent + (low if value < low else high)) / 2
    if mode == "clip":
        return min(max(value, low), high)
    while not low <= value <= high:
        if mode == "wrap":
            value += high - low if value < low else low - high
        else:
            value = 2 * (low if value < low else high) - value
    return value


def started(method, dim, seed, max_evals=10**6):
    """A run in an uneven box, after its first population has had random values."""
    rng = np.random.default_rng(seed)
    low = rng.uniform(-10, 10, dim)
    high = low + rng.uniform(0.1, 5, dim)
    run = method.start(np.c_[low, high], seed=seed, max_evals=max_evals, **NO_CONVERGENCE)
    x = run.ask()
    values = rng.random(len(x))
    run.tell(values)
    return run, rng, x, values, low, high


@pytest.mark.parametrize("strategy", STRATEGIES)
@given(
    crossover=st.sampled_from(["bin", "exp"]),
    repair=st.sampled_from(["midpoint", "clip", "reflect", "wrap"]),
    updating=st.sampled_from(["deferred", "immediate"]),
    F=st.floats(0.1, 1.9).map(lambda F: (F, F + 0.1)),
    dim=dims,
    size=sizes,
    seed=seeds,
)
def test_classic_de_is_the_textbook_loop(strategy, dim, size, seed, **settings):
    method = cde.DE(strategy=strategy, population_size=size, CR=0.7, dither="member", **settings)
    run, rng, x, values, low, high = started(method, dim, seed)
    strays = 0
    for _ in range(2):
        draws, first = engine_of(run).draws(), 0
        while first < size:
            trials = run.ask()
            assert len(trials) == (size if method.updating == "deferred" else 1)
            for i, trial in enumerate(trials, first):
                donors, F = draws["donors"][i], draws["F"][i]
                mutant = mutant_of(strategy, x, i, values.argmin(), donors, F)
                strays += bool(np.any((mutant < low) | (mutant > high)))
                fixed = [
                    repaired(method.repair, *a) for a in zip(mutant, x[i], low, high, strict=True)
                ]
                assert_allclose(trial, np.where(draws["crossed"][i], fixed, x[i]), 0, 1e-12)
            told = rng.random(len(trials))
            assert run.result().out_of_bounds == strays
            run.tell(told)
            for i, (trial, value) in enumerate(zip(trials, told, strict=True), first):
                if value <= values[i]:
                    x[i], values[i] = trial, value
            first += len(trials)
        assert_array_equal(run.result().population, x)


awkward_values = st.sampled_from([math.nan, math.inf, -math.inf, 0.0, -0.0, 1.0, -1.0, 5e-324])


@given(pairs=st.lists(st.tuples(awkward_values, awkward_values), min_size=4, max_size=21))
def test_a_trial_survives_if_no_worse_with_nan_last(pairs):
    held, tried = np.array(pairs).T
    run = cde.DE(population_size=len(pairs)).start([(0, 1)] * 3, seed=1, **NO_CONVERGENCE)
    members = run.ask()
    run.tell(held)
    trials = run.ask()
    run.tell(tried)
    result = run.result()

    def rank(value):
        return (1, 0) if math.isnan(value) else (0, value)

    wins = np.array([rank(new) <= rank(old) for old, new in pairs])
    assert_array_equal(result.population, np.where(wins[:, None], trials, members))
    assert_array_equal(result.population_values, np.where(wins, tried, held))
    first_best = min(range(2 * len(pairs)), key=lambda k: rank(np.r_[held, tried][k]))
    assert_array_equal(result.x, np.r_[members, trials][first_best])


def first_mutants(method, dim):
    run, _, x, _, low, high = started(method, dim, seed=7)
    draws = engine_of(run).draws()
    base, plus, minus = x[draws["donors"].T]
    mutants = base + draws["F"][:, None] * (plus - minus)
    return run, mutants, (mutants >= low) & (mutants <= high), low, high


def test_redraw_moves_only_the_stray_coordinates_and_moves_them_uniformly():
    method = cde.DE(F=1, CR=1, repair="redraw", population_size=2000)
    run, mutants, inside, low, high = first_mutants(method, 5)
    assert_array_equal(run.ask()[inside], mutants[inside])
    assert stats.kstest(((run.ask() - low) / (high - low))[~inside], "uniform").pvalue > 1e-4


def test_regenerate_draws_whole_mutants_until_one_is_inside():
    method = cde.DE(F=1, CR=1, repair="regenerate", population_size=12)
    run, mutants, inside, _, _ = first_mutants(method, 2)
    x, trials, kept = run.result().population, run.ask(), inside.all(axis=1)
    assert 0 < kept.sum() < 12
    assert_array_equal(trials[kept], mutants[kept])
    possible = (x[:, None, None] + (x[None, :, None] - x[None, None, :])).reshape(-1, 2)
    assert {tuple(trial) for trial in trials} <= {tuple(mutant) for mutant in possible}


def test_regenerate_counts_every_stray_and_gives_up_after_twenty():
    method = cde.DE(F=1, repair="regenerate", population_size=20_000)
    # A third of the mutants leave a line, so each trial costs half a stray on average.
    assert started(method, 1, 3)[0].result().out_of_bounds == pytest.approx(10_000, rel=0.04)
    method = cde.DE(F=1, repair="regenerate", population_size=30)
    assert started(method, 200, 3)[0].result().out_of_bounds == 20 * 30


@pytest.mark.parametrize("rate", [None, 0.3, 1.0])
def test_wavelet_crossover_moves_coordinates_at_its_rate_by_a_morlet_draw(rate):
    method = cde.WMWCDE(CR=1, repair="clip", wavelet_rate=rate, population_size=4000)
    run, mutants, _, low, high = first_mutants(method, 5)
    before, after = np.clip(mutants, low, high), run.ask()
    interior = (before > low) & (before < high)
    moved = (after != before) & interior
    assert stats.binomtest(moved.sum(), interior.sum(), rate or 1 / 20).pvalue > 1e-4
    room = np.where(after > before, high - before, before - low)
    z = np.linspace(-2.5, 2.5, 200_001)
    sigma = (after - before)[moved] / room[moved]
    assert stats.ks_2samp(sigma, np.exp(-(z**2) / 2) * np.cos(5 * z)).pvalue > 1e-4


def test_wmwcde_with_both_wavelets_off_is_plain_de():
    plain = cde.WMWCDE.paper(wavelet_mutation=False, wavelet_crossover=False, F=0.7, CR=0.3)
    results = [
        method.minimize(cde.functions.ackley, [(-5, 9)] * 12, max_evals=20_000, seed=4)
        for method in (plain, cde.DE(F=0.7, CR=0.3, population_size=100))
    ]
    assert_array_equal(results[0].population, results[1].population)


@given(dim=dims, size=sizes, seed=seeds, centered=st.booleans())
def test_hde_adds_one_swarm_trial_for_the_best_member(dim, size, seed, centered):
    method = cde.HDE(population_size=size, centered=centered, repair="clip")
    run, _, x, values, low, high = started(method, dim, seed)
    run.tell(np.full(len(run.ask()), 2.0))
    (trial,) = run.ask()
    draws, best = engine_of(run).draws(), values.argmin()
    a2, a3, (second, first) = draws["F"][0], draws["G"][0], draws["donors"][0, 3:]
    assert first != second
    assert min(a2, a3, 1 - a2 - a3) > 0
    expected = (1 if centered else 1 - a2 - a3) * x[best]
    expected += a2 * (x[best] - x[first]) + a3 * (x[second] - x[first])
    assert_allclose(trial, np.clip(expected, low, high), 0, 1e-12)
    run.tell([-1.0])
    x[best] = trial
    assert_array_equal(run.result().population, x)
    assert (run.result().nit, run.result().nfev) == (1, 2 * size + 1)


@given(values=st.lists(st.integers(0, 30), min_size=4, max_size=60), seed=seeds)
@pytest.mark.parametrize("random_base", [False, True])
def test_gde_gives_the_better_half_the_best_as_its_base(random_base, values, seed):
    values, size = np.array(values, float), len(values)
    method = cde.GDE(population_size=size, Fa=0.3, Fb=0.6, random_base=random_base)
    run = method.start([(0, 1)], seed=seed)
    run.ask()
    run.tell(values)
    draws = engine_of(run).draws()
    elite = draws["F"] == 0.6
    assert elite.sum() == size // 2
    assert values[elite].max() <= values[~elite].min()
    assert (draws["donors"][elite, 0] == values.argmin()).all()
    for member in np.flatnonzero(~elite):
        assert len({member, *draws["donors"][member]}) == 3 + random_base
        assert (draws["donors"][member, 0] != member) == random_base


@given(dim=dims, size=sizes, seed=seeds)
def test_derl_takes_the_best_of_its_three_donors_as_the_base(dim, size, seed):
    run, _, _, values, _, _ = started(cde.DERL(population_size=size), dim, seed)
    donors = engine_of(run).draws()["donors"]
    assert (values[donors].argmin(axis=1) == 0).all()
    assert all(len({i, *row}) == 4 for i, row in enumerate(donors))


@given(dim=dims, size=sizes, seed=seeds)
def test_depc_follows_the_papers_steps(dim, size, seed):
    run, rng, pairs, told, _, _ = started(cde.DEPC(population_size=size), dim, seed)
    swap = told[size:] < told[:size]
    better, worse = np.arange(size) + size * swap, np.arange(size) + size * ~swap
    x, values, spare, spare_values = pairs[better], told[better], pairs[worse], told[worse]
    for _ in range(4):
        draws, trials, told = engine_of(run).draws(), run.ask(), rng.random(size)
        mates = spare[draws["donors"][:, 0] - size]
        assert_array_equal(trials, np.where(draws["crossed"], mates, x))
        run.tell(told)
        failed = np.flatnonzero(told >= values)
        x[told < values], values = trials[told < values], np.minimum(told, values)
        if len(failed):
            kept, trials = ~engine_of(run).draws()["crossed"][failed], run.ask()
            assert_array_equal(trials[kept], x[failed][kept])
            run.tell(told := rng.random(len(failed)))
            for i, trial, value in zip(failed, trials, told, strict=True):
                if value < values[i]:
                    x[i], values[i] = trial, value
                elif value < spare_values[i]:
                    spare[i], spare_values[i] = trial, value
        assert_array_equal(run.result().population, x)


def test_jde_keeps_a_redrawn_scale_only_with_its_trial():
    run, _, _, _, _, _ = started(cde.JDE(population_size=4000), 1, 1)
    first, wins = engine_of(run).draws()["F"], np.arange(4000) % 2 == 0
    assert stats.binomtest((first != 0.5).sum(), 4000, 0.1).pvalue > 1e-4
    assert stats.kstest(first[first != 0.5], stats.uniform(0.1, 0.9).cdf).pvalue > 1e-4
    run.ask()
    run.tell(np.where(wins, -1.0, 2.0))
    unchanged = engine_of(run).draws()["F"] == np.where(wins, first, 0.5)
    for group in (wins, ~wins):
        redrawn = group & (first != 0.5)
        assert stats.binomtest(unchanged[redrawn].sum(), redrawn.sum(), 0.9).pvalue > 1e-4


def test_sade_learns_the_strategy_and_the_rate_that_succeed():
    run, _, _, _, _, _ = started(cde.SaDE(population_size=60), 40, 1)
    for generation in range(1, 151):
        draws = engine_of(run).draws()
        greedy, taken = draws["G"] > 0, draws["crossed"].mean(axis=1)
        if generation == 1:
            assert 0.3 < greedy.mean() < 0.7
        assert_array_equal(draws["donors"][greedy, 0], np.flatnonzero(greedy))
        run.ask()
        run.tell(np.where(greedy & (taken > np.median(taken)), -generation, 2.0))
    assert greedy.all()
    assert taken.mean() > 0.7
