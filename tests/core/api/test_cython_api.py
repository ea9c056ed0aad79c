"""cde.capi gives Python's bits, and its kernels do what the textbook says."""

import math
import shutil
import sysconfig
from importlib.util import module_from_spec, spec_from_file_location
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import cde
from cde._binding import random_blocks
from cde.methods._registry import METHODS
from tests.core.test_kernels import repaired
from tests.support import PYTHON, bowl

from .toolchain import HERE, on_linux, run
from .valley import BOUNDS, SEED, valley

pytestmark = on_linux
seeds, dims = st.integers(0, 2**64 - 1), st.integers(1, 19)

# From the member, the best one and the random picks: the base, and the sum of the differences.
FORMULAS = {
    "rand/1": (3, lambda x, best, r: (r[0], r[1] - r[2])),
    "best/1": (2, lambda x, best, r: (best, r[0] - r[1])),
    "rand/2": (5, lambda x, best, r: (r[0], r[1] - r[2] + r[3] - r[4])),
    "best/2": (4, lambda x, best, r: (best, r[0] - r[1] + r[2] - r[3])),
    "current/1": (2, lambda x, best, r: (x, r[0] - r[1])),
    "current-to-best/1": (2, lambda x, best, r: (x, best - x + r[0] - r[1])),
    "rand-to-best/1": (3, lambda x, best, r: (r[0], best - r[0] + r[1] - r[2])),
}


@pytest.fixture(scope="module")
def probe(tmp_path_factory):
    pytest.importorskip("Cython")
    folder = tmp_path_factory.mktemp("cython")
    shutil.copy(HERE / "probe.pyx", folder)
    run(PYTHON, "-m", "cython", "probe.pyx", cwd=folder)
    includes = [f"-I{cde.get_include()}", f"-I{sysconfig.get_path('include')}"]
    flags = ["-shared", "-fPIC", "-ffp-contract=off", *includes]
    run("cc", *flags, "probe.c", "-o", "probe.so", cwd=folder)
    spec = spec_from_file_location("probe", folder / "probe.so")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize("name", METHODS)
def test_cython_gives_the_bits_of_python(probe, name):
    result = cde.minimize(valley, BOUNDS, method=name, seed=SEED, max_evals=3001)
    expected = (result.x.tolist(), result.fun, result.nfev, result.nit, result.status)
    low, high = np.array(BOUNDS).T.copy()
    for by_asking in (False, True):
        assert probe.minimize(name.encode(), SEED, 3001, low, high, by_asking) == expected


@given(seed=seeds, n=st.integers(0, 700))
def test_uniform_draws_are_the_engines_and_stay_inside_their_array(probe, seed, n):
    room = np.full(n + 20, -1.0)
    probe.Rng(seed).uniform(room[1 : n + 1])
    assert_array_equal(room[1 : n + 1], (random_blocks(seed, 88).ravel()[:n] >> 12) / 2**52)
    assert np.count_nonzero(room == -1) == 20


def test_draws_follow_their_distributions(probe):
    rng = probe.Rng(1)
    assert stats.kstest(rng.normal(np.empty(20_001)), "norm").pvalue > 1e-3
    assert stats.kstest(rng.cauchy(np.empty(20_001)), "cauchy").pvalue > 1e-3
    counts = np.bincount(rng.integers(np.empty(20_001, np.uint32), 7))
    assert len(counts) == 7
    assert stats.chisquare(counts).pvalue > 1e-3


@pytest.mark.parametrize("strategy", FORMULAS)
def test_each_mutant_is_the_formula_on_distinct_members(probe, strategy):
    picks, formula = FORMULAS[strategy]
    numbers, rng = np.random.default_rng(0), probe.Rng(2)
    for n, dim in ((picks + 1, 9), (6, 3), (6, 3)):
        members, F = numbers.normal(size=(n, dim)), numbers.uniform(0.1, 2, n)
        mutants = rng.mutate(np.empty((n, dim)), members, strategy.encode(), F, 1)
        for i, mutant in enumerate(mutants):
            choices = permutations(np.delete(members, i, 0), picks)
            parts = (formula(members[i], members[1], r) for r in choices)
            assert min(abs(base + F[i] * step - mutant).max() for base, step in parts) < 1e-13


@given(seed=seeds, dim=dims, rates=st.lists(st.sampled_from([0, 0.5, 1]), min_size=1, max_size=9))
def test_crossovers_keep_positions_and_part_of_the_mutant(probe, seed, dim, rates):
    members = np.arange(1.0, len(rates) * dim + 1).reshape(-1, dim)
    rng = probe.Rng(seed)
    binomial = rng.binomial(-members, members, np.array(rates, float))
    exponential = rng.exponential(-members, members, rates[0])
    for trials, CR in ((binomial, np.array(rates)), (exponential, rates[0])):
        assert_array_equal(abs(trials), members)
        taken = (trials < 0).sum(axis=1)
        assert (np.where(CR == 1, dim, 1) <= taken).all()
        assert (taken <= np.where(CR == 0, 1, dim)).all()
    edges = (exponential < 0) != np.roll(exponential < 0, 1, axis=1)
    assert edges.sum(axis=1).max() <= 2


@given(
    seed=seeds, dim=dims, mode=st.sampled_from(["midpoint", "clip", "reflect", "wrap", "redraw"])
)
def test_repairs_match_the_reference(probe, seed, dim, mode):
    numbers = np.random.default_rng(seed)
    low, high = numbers.uniform(-3, -1, dim), numbers.uniform(1, 3, dim)
    members, trials = numbers.uniform(-1, 1, (3, dim)), numbers.normal(0, 6, (3, dim))
    fixed = probe.Rng(seed).repair(trials.copy(), members, mode.encode(), low, high)
    assert ((low <= fixed) & (fixed <= high)).all()
    assert_array_equal(fixed == trials, (low <= trials) & (trials <= high))
    if mode != "redraw":
        assert_allclose(fixed, np.vectorize(repaired)(mode, trials, members, low, high), atol=1e-12)


@pytest.mark.parametrize("mode", ["midpoint", "clip", "reflect", "wrap", "redraw"])
def test_a_fixed_variable_is_repaired_to_its_value(probe, mode):
    twos = np.full(2, 2.0)
    fixed = probe.Rng(0).repair(np.array([[7.0, -1]]), twos[None], mode.encode(), twos, twos)
    assert fixed.tolist() == [[2, 2]]


def test_the_order_is_by_violation_then_value_with_nan_last(probe):
    ranked = [(-math.inf, 0), (1, -5), (2, -9), (math.nan, 0), (0, 1), (-1, 2), (-2, math.nan)]
    for i, score in enumerate(ranked):
        assert [probe.beats(*score, *rival) for rival in ranked] == [i < j for j in range(7)]


def test_a_loop_made_of_the_kernels_minimises(probe):
    rng, low, high = probe.Rng(3), np.full(4, -5.0), np.full(4, 5.0)
    members = 10 * rng.uniform(np.empty(120)).reshape(30, 4) - 5
    for _ in range(200):
        trials = rng.mutate(np.empty((30, 4)), members, b"rand/1", np.full(30, 0.6), 0)
        rng.repair(rng.binomial(trials, members, np.full(30, 0.9)), members, b"clip", low, high)
        members = np.where((bowl(trials) <= bowl(members))[:, None], trials, members)
    assert_allclose(members, 1, atol=1e-5)


ROWS, ONES = np.ones((3, 3)), np.ones(3)


@pytest.mark.parametrize(
    ("kernel", "arguments", "words"),
    [
        ("integers", (0,), "limit is 0"),
        ("mutate", (ROWS, b"rand/1", ONES, 0), "Pass 4 or more"),
        ("mutate", (ROWS, b"rand/9", ONES, 0), "one of: rand/1"),
        ("mutate", (ROWS, b"best/1", ONES, 3), "best is 3"),
        ("mutate", (ROWS, b"best/1", None, 0), "F is NULL"),
        ("mutate", (ROWS[:0], b"best/1", ONES, 0), "members is 0 by 3"),
        ("binomial", (ROWS, np.array([0, 1, np.nan])), "CR is nan"),
        ("binomial", (ROWS, None), "CR is NULL"),
        ("exponential", (ROWS, 1.5), "CR is 1.5"),
        ("repair", (ROWS, b"regenerate", ONES, ONES), "another repair"),
        ("repair", (ROWS, b"clip", ONES, -ONES), "low above high"),
        ("repair", (ROWS, b"clip", ONES, None), "high is NULL"),
    ],
)
def test_bad_arguments_are_refused_and_change_nothing(probe, kernel, arguments, words):
    rng, out = probe.Rng(4), np.zeros((3, 3))
    with pytest.raises(ValueError, match=words):
        getattr(rng, kernel)(out, *arguments)
    assert not out.any()
    assert_array_equal(rng.uniform(np.empty(9)), probe.Rng(4).uniform(np.empty(9)))
