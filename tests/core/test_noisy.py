"""noisy=True: an estimate of the minimum, and an honest mean there."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import cde
from tests.support import ALL_METHODS, BOX, Spy, bowl, every_method, fingerprint, never_called

NOISY = {"noisy": True, "vectorized": True}


def blurred(seed, deviation=0.1, fun=bowl):
    rng = np.random.default_rng(seed)
    return lambda x: fun(x) + rng.normal(0, deviation, len(x))


def test_the_point_is_far_better_than_the_noise_and_the_error_bar_is_right():
    box = [(-5, 5)] * 4
    results = [cde.minimize(blurred(s), box, max_evals=4000, seed=s, **NOISY) for s in range(40)]
    assert np.median([bowl(each.x) for each in results]) < 0.1 / 100
    scores = [(each.fun - bowl(each.x)) / each.fun_stderr for each in results]
    assert stats.kstest(scores, stats.t(19).cdf).pvalue > 0.01


@every_method
def test_every_method_ends_with_the_mean_of_its_last_evaluations(method):
    spy = Spy(blurred(1, fun=lambda x: -bowl(x)))
    result = method.minimize(spy, BOX, max_evals=2000, maximize=True, seed=1, **NOISY)
    assert result.nfev == spy.count == 2000
    assert_array_equal(spy.points[-10:], [result.x] * 10)
    assert result.fun == pytest.approx(np.mean(spy.values[-10:]))
    assert result.fun_stderr == pytest.approx(stats.sem(spy.values[-10:]))
    assert bowl(result.x) < 0.05


@given(st.sampled_from(list(ALL_METHODS)), st.integers(1, 400), st.sampled_from([1, 3, 25, 120]))
def test_any_budget_is_kept_and_the_message_says_what_fun_is(name, budget, dim):
    spy = Spy(blurred(budget))
    result = ALL_METHODS[name].minimize(spy, [(-5, 5)] * dim, max_evals=budget, seed=1, **NOISY)
    assert result.nfev == spy.count == budget
    assert np.abs(spy.points).max() <= 5
    assert ("luckiest" in result.message) == (result.fun_stderr is None)
    assert result.fun_stderr is not None or result.fun == min(spy.values)


def test_integers_and_constraints_hold_at_the_estimate():
    bounds, below = [cde.Integer(-4, 5), (-5, 5)], cde.Constraint(lambda x: x[:, 1] - 0.5)
    result = cde.minimize(blurred(2), bounds, constraints=below, max_evals=4000, seed=1, **NOISY)
    assert_allclose(result.x, [1, 0.45], atol=0.05)
    assert (result.x[0], result.constraint_violation) == (1, 0)


@pytest.mark.parametrize(("target", "is_met"), [(-0.15, False), (0.15, True)])
def test_only_the_mean_can_meet_a_target(target, is_met):
    spy = Spy(blurred(3))
    result = cde.minimize(spy, BOX, target=target, max_evals=3000, seed=1, **NOISY)
    assert min(spy.values) < -0.15
    assert result.success == is_met


def test_a_limit_on_generations_is_followed_by_the_estimate():
    result = cde.DE().minimize(blurred(4), BOX, max_generations=30, seed=1, **NOISY)
    assert result.status == "max_generations"
    assert abs(result.fun) < 4 * result.fun_stderr


@pytest.mark.parametrize("name", ["auto", "de"])
def test_it_resumes_to_the_same_bits_from_every_batch(name, tmp_path):
    def finish(is_saved):
        fun, run = blurred(5), ALL_METHODS[name].start(BOX, noisy=True, max_evals=900, seed=1)
        while not run.done:
            run.tell(fun(run.ask(11)))
            if is_saved:
                run.save(tmp_path / "run.cde")
                run = cde.Run.load(tmp_path / "run.cde")
        return run.result()

    whole, resumed = finish(False), finish(True)
    assert fingerprint(resumed) == fingerprint(whole)
    assert resumed.fun_stderr == whole.fun_stderr > 0


def test_it_takes_the_place_of_a_polish():
    with pytest.raises(ValueError, match="with noisy=True the run ends with its own"):
        cde.minimize(never_called, BOX, noisy=True, polish=lambda objective, x, bounds: x)
    with pytest.raises(TypeError, match="noisy is 'yes'"):
        cde.minimize(never_called, BOX, noisy="yes")


HOSTILE = {
    "holed": lambda x: np.where(x[:, 0] > 0, np.nan, 1.0),
    "infinite": lambda x: np.where(x[:, 0] > x[:, 1], np.inf, 0.0),
    "vast": lambda x: np.full(len(x), 1e308),
    "flat": lambda x: np.zeros(len(x)),
    "cliff": lambda x: np.where(x[:, 0] > 0, 1e300, -1e300),
}
ODD_BOXES = [
    [(-8e307, 8e307)] * 2,
    [(0, 5e-324), cde.Real(1e-300, 1e300, log=True)],
    [cde.Integer(-2, 2), cde.Choice([0, 5])],
    [(-1, -1), (1, 1)],
    [(-1, 1), (3, 3)],
]


@pytest.mark.parametrize("bounds", ODD_BOXES, ids=range(len(ODD_BOXES)))
@pytest.mark.parametrize("fun", HOSTILE.values(), ids=list(HOSTILE))
@pytest.mark.parametrize("name", ["auto", "de"])
def test_hostile_values_and_odd_boxes_end_inside_the_budget(name, fun, bounds):
    result = cde.minimize(
        blurred(6, fun=fun), bounds, method=name, max_evals=700, record=True, seed=1, **NOISY
    )
    assert result.nfev <= 700
    assert np.isfinite(result.history.points).all()
    assert (result.history.points == result.x).all(axis=1).any()
