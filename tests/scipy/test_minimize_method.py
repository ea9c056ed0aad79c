"""cde.scipy_method, through scipy.optimize.minimize."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, OptimizeWarning, minimize

import cde
from tests.support import BOX, Spy, bowl, never_called, ripples

SEEDED = cde.scipy_method(seed=1)


def test_it_is_the_native_run_from_x0():
    method = pickle.loads(pickle.dumps(cde.scipy_method("jade", seed=1)))
    result = minimize(ripples, [4, 4], method=method, bounds=BOX)
    native = cde.minimize(ripples, BOX, method="jade", seed=1, x0=[4, 4])
    assert isinstance(result, OptimizeResult)
    assert_array_equal(result.x, native.x)
    assert (result.nfev, result.success, result.status) == (native.nfev, True, 0)


def test_args_a_gradient_scalar_bounds_and_a_start_outside_them():
    spy = Spy(lambda x, shift: bowl(x - shift))
    result = minimize(
        lambda x, shift: (spy(x, shift), x), [9, 0, 0], 2, SEEDED, True, bounds=Bounds(-5, 5)
    )
    assert_array_equal(spy.points[0], [5, 0, 0])
    assert_allclose(result.x, 3, atol=1e-5)


@pytest.mark.parametrize(
    "constraints",
    [
        {"type": "ineq", "fun": lambda x, most: most - x.sum(), "args": (1,)},
        [{"type": "eq", "fun": lambda x: x.sum() - 1}],
        LinearConstraint([1, 1], ub=1),
    ],
)
def test_constraints_agree_with_slsqp(constraints):
    ours, theirs = (
        minimize(bowl, [0, 0], method=method, bounds=BOX, constraints=constraints)
        for method in (SEEDED, "SLSQP")
    )
    assert_allclose(ours.x, theirs.x, atol=1e-3)
    assert ours.maxcv == 0


def test_scipys_options_override_the_preset_ones(capsys):
    def run(**options):
        method = cde.scipy_method("de", max_evals=9000, seed=1)
        return minimize(bowl, [0, 0], method=method, bounds=BOX, options=options)

    limited = run(maxfev=70, disp=True)
    assert (limited.nfev, limited.success, limited.status) == (70, False, 1)
    assert "max_evals=70" in capsys.readouterr().out
    assert run(maxiter=3).nit == 3
    assert run(tol=0.1).nfev < run().nfev
    assert run(maxiter=3, rng=2).fun != run(maxiter=3).fun
    with pytest.warns(OptimizeWarning, match="gtol") as caught:
        run(gtol=1)
    assert caught[0].filename == __file__


def test_both_callbacks_run_and_only_stop_iteration_stops():
    def stop(intermediate_result):
        assert intermediate_result.fun == bowl(intermediate_result.x)
        raise StopIteration

    points, method = [], cde.scipy_method("de", max_generations=4)
    minimize(bowl, [0, 0], method=method, bounds=BOX, callback=lambda x: points.append(x) or True)
    assert np.shape(points) == (4, 2)
    stopped = minimize(bowl, [0, 0], method=method, bounds=BOX, callback=stop)
    assert (stopped.nit, stopped.success, stopped.status) == (1, False, 99)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "finite bounds"),
        ({"bounds": [(0, None)] * 2}, "finite"),
        ({"bounds": Bounds(0, np.inf)}, "finite"),
        ({"bounds": [(0, 1)] * 3}, "3 rows"),
        ({"bounds": BOX, "constraints": {"type": "less", "fun": sum}}, "type is 'less'"),
        ({"bounds": BOX, "constraints": {"type": "eq"}}, "'fun'"),
    ],
)
def test_bad_input_is_refused(options, words):
    with pytest.raises(ValueError, match=words):
        minimize(never_called, [0, 0], method=SEEDED, **options)


def test_a_misspelt_option_is_refused_at_once():
    with pytest.raises(TypeError, match="max_evals"):
        cde.scipy_method(max_eval=10)
