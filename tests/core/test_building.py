"""Each loop that builds trials, for every length of row and kind of box, against plain NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cde
from tests.support import NO_CONVERGENCE, engine_of

BOXES = {
    "cube": lambda dim: np.tile([-5.0, 5], (dim, 1)),
    "cube without 0": lambda dim: np.tile([2.0, 7], (dim, 1)),
    "uneven": lambda dim: np.outer(1 + np.arange(dim) % 3, [-2.0, 5]),
}


@pytest.mark.parametrize("kind", BOXES)
@pytest.mark.parametrize("dim", [1, 7, 10, 13, 17, 22, 27, 30, 36, 43, 50, 61, 70, 1100])
def test_trials_are_right_while_mutants_stray_often_seldom_and_never(dim, kind):
    rng, box = np.random.default_rng(dim), BOXES[kind](dim)
    low, high = box.T
    centre, column, counts = box.mean(axis=1), dim - 1 - rng.integers(min(dim, 9)), []
    for spread, far_members in ((0.5, 0), (0.26, 0), (0.01, 1), (0.01, 0)):
        members = centre + (high - low) * rng.uniform(-spread, spread, (20, dim))
        members[:far_members, column] = high[column]
        run = cde.DE(CR=0.7).start(box, init=members, seed=1, **NO_CONVERGENCE)
        before = run.result().out_of_bounds
        run.tell(np.zeros(len(run.ask())))
        for _ in range(40):
            draws, after = engine_of(run).draws(), run.result().out_of_bounds
            base, plus, minus = members[draws["donors"].T]
            mutants = base + 0.5 * (plus - minus)
            trials = np.where(draws["crossed"], mutants, members)
            nearest = trials.clip(low, high)
            repaired = np.where(trials == nearest, trials, members + 0.5 * (nearest - members))
            assert_array_equal(run.ask(), repaired)
            counts.append(after - before)
            assert counts[-1] == (mutants != mutants.clip(low, high)).any(axis=1).sum()
            before = after
            run.tell(np.ones(20))  # so the members stay
    assert min(counts) == 0 < max(counts)


@pytest.mark.parametrize("rate", [0, 0.001, 0.3, 0.5, 0.9, 0.999, 1])
def test_each_coordinate_crosses_at_the_rate_and_by_itself(rate):
    dim, flags = 100, []
    run = cde.DE(CR=rate, population_size=200).start([(0, 1)] * dim, seed=1, **NO_CONVERGENCE)
    for _ in range(25):
        run.tell(np.zeros(len(run.ask())))
        flags.append(engine_of(run).draws()["crossed"])
    flags = np.concatenate(flags)
    counts, variance = flags.sum(axis=1), (dim - 1) * rate * (1 - rate)
    assert abs(counts.mean() - 1 - (dim - 1) * rate) <= 4 * np.sqrt(variance / len(counts))
    assert counts.var() == pytest.approx(variance, rel=0.2)
    if 0.1 < rate < 0.95:
        for lag in (1, 8, 64):
            assert abs(np.corrcoef(flags.ravel()[lag:], flags.ravel()[:-lag])[0, 1]) < 0.01
