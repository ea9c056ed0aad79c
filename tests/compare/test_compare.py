"""What `compare` runs, and what it refuses."""

import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import cde
from cde import DE, Problem
from cde.functions import noisy_quartic, rastrigin, sphere
from cde.methods._registry import METHODS

BOX = [(-5, 5)] * 2


def compare(methods, problems, **options):
    usual = {"runs": 3, "seed": 1, "max_evals": 600, "workers": 1}
    return cde.compare(methods, problems, **usual | options)


class Spy:
    def __init__(self):
        self.points = []

    def __call__(self, x):
        self.points.append(x.copy())
        return float(x @ x) + 3


def test_every_method_starts_from_the_same_points():
    methods = [kind(population_size=20) for kind in METHODS.values()] + [DE(population_size=40)]
    spy = Spy()

    compare(methods, Problem("spy", spy, BOX), runs=2, max_evals=60)

    first = np.reshape(spy.points, (2, len(methods), 60, 2))[:, :, :20]
    assert (first == first[:, :1]).all()
    assert (first[0] != first[1]).all()


def test_figures_match_a_log_of_the_calls():
    spy, runs, budget = Spy(), 12, 250
    problem = Problem("spy", spy, BOX, 3)

    found = compare(DE(population_size=10), problem, runs=runs, max_evals=budget, tolerance=1e-5)

    errors = np.reshape([x @ x + 3 - 3 for x in spy.points], (runs, budget))
    final = errors.min(axis=1)
    won = final <= 1e-5
    first_met = (errors <= 1e-5).argmax(axis=1)[won] + 1
    assert 0 < won.sum() < runs
    assert_array_equal(found.errors[0, 0], final)
    assert_array_equal(found.successes[0, 0], won)
    assert_array_equal(found.evals_to_target[0, 0, won], first_met)
    assert np.isnan(found.evals_to_target[0, 0, ~won]).all()
    expected = {
        "mean": final.mean(),
        "std": final.std(ddof=1),
        "best": final.min(),
        "median": np.median(final),
        "worst": final.max(),
        "success_rate": won.mean(),
        "success_performance": first_met.mean() / won.mean(),
        "mean_nfev": budget,
    }
    for name, figure in expected.items():
        assert_allclose(getattr(found, name), [[figure]], rtol=1e-12, err_msg=name)
    counts, curves = found.convergence(0, "spy")
    assert_array_equal(curves, np.minimum.accumulate(errors, axis=1)[:, counts - 1])


@pytest.mark.parametrize("options", [{}, {"stop_at_target": True}, {"ftol": 1e-4}])
def test_minimize_repeats_any_run(options):
    methods = [DE(), cde.GDE()]
    found = compare(methods, [rastrigin, noisy_quartic], dim=2, max_evals=4000, **options)

    for m, p, run in np.ndindex(found.values.shape):
        fun = [rastrigin, noisy_quartic][p]
        again = methods[m].minimize(fun, fun.bounds(2), **found.run_options(p, run))
        assert again.fun == found.values[m, p, run]
        assert again.nfev == found.nfev[m, p, run]
        assert again.out_of_bounds == found.out_of_bounds[m, p, run]


def test_a_run_depends_on_nothing_else_in_the_lists():
    many = compare(["de", "jde"], [sphere, rastrigin], dim=3, runs=5)
    one = compare("jde", "rastrigin", dim=3, runs=2)

    assert_array_equal(one.values[0, 0], many.values[1, 1, :2])
    assert len(np.unique(many.seeds)) == many.seeds.size


def test_a_drawn_seed_repeats():
    first = compare("de", sphere, seed=None)
    assert_array_equal(compare("de", sphere, seed=first.seed).values, first.values)
    assert compare("de", sphere, seed=None).seed != first.seed


def test_stopping_at_the_target_changes_only_what_comes_after():
    options = {"dim": 2, "max_evals": 9000, "runs": 10}
    full = compare(["de", "jde"], sphere, **options)
    cut = compare(["de", "jde"], sphere, stop_at_target=True, **options)

    assert cut.successes.all()
    assert_array_equal(cut.evals_to_target, full.evals_to_target)
    assert (full.nfev == 9000).all()
    assert (cut.nfev < 9000).all()
    assert (full.errors < cut.errors).all()
    assert (cut.wilcoxon().p_values == 1).all()
    assert cut.friedman().ranks == {"DE": 1.5, "JDE": 1.5}
    means = full.evals_to_target.mean(axis=2)[:, 0]
    assert_allclose(full.acceleration_rate[:, 0], means[0] / means)
    assert_allclose(full.against("JDE").acceleration_rate[:, 0], means[1] / means)


def test_the_figures_of_runs_that_stop_on_ftol():
    options = {"dim": 2, "runs": 30, "max_evals": 50_000, "ftol": 1e-4, "tolerance": 0.009}
    found = compare(DE(population_size=10), rastrigin, **options)

    won = found.errors <= 0.009
    assert 0 < won.sum() < 30
    assert_allclose(found.mean_nfev_of_successes, found.nfev[won].mean())
    assert_allclose(found.mean_out_of_bounds_of_successes, found.out_of_bounds[won].mean())
    assert found.mean_evals_to_target < found.mean_nfev_of_successes
    assert_array_equal(found.convergence(0, 0)[1][:, -1], found.errors[0, 0])


def test_options_by_problem():
    rows = Problem("rows", lambda x, lift: (x * x).sum(axis=1) + lift, BOX, 2)

    found = compare(
        "de",
        [rows, sphere],
        vectorized={"rows": True},
        args={"rows": (2,)},
        tolerance={"rows": 100},
        max_evals={"rows": 100, "sphere": 250},
    )

    assert_array_equal(found.mean_nfev, [[100, 250]])
    assert_array_equal(found.success_rate, [[1, 0]])


@given(f_min=st.floats(-1e12, 1e12), tolerance=st.floats(0, 1e3), nudge=st.sampled_from([-1, 0, 1]))
def test_no_success_has_an_error_above_the_tolerance(f_min, tolerance, nudge):
    value = f_min + tolerance
    value = math.nextafter(value, nudge * math.inf) if nudge else value

    found = compare(
        "de", Problem("flat", lambda x: value, BOX, f_min), tolerance=tolerance, max_evals=8
    )

    if found.successes.any():
        assert (found.errors <= tolerance).all()
    else:
        assert nudge >= 0


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf])
def test_a_value_that_is_not_finite_is_no_success(value):
    found = compare(["de", "jde"], Problem("bad", lambda x: value, BOX, 0), max_evals=50)

    assert_array_equal(found.mean, [[value]] * 2)
    assert_array_equal(found.median, [[value]] * 2)
    assert (found.success_rate == 0).all()
    assert np.isnan(found.success_performance).all()
    assert found.wilcoxon().win_tie_loss == {"JDE": (0, 1, 0)}
    assert found.friedman().p_value == 1


def test_without_a_minimum_there_is_no_success_rate():
    found = compare("de", Problem("unknown", sphere, BOX), tolerance=1e9)

    assert_array_equal(found.errors, found.values)
    assert np.isnan(found.success_rate).all()
    assert not found.successes.any()


def test_labels_never_collide():
    found = compare([DE(), DE(F=0.9), "de", "wmwc-de"], ["sphere", sphere, sphere.shifted(1)])

    assert found.methods == ("DE", "DE(F=0.9)", "DE #2", "WMWCDE")
    assert found.problems == ("sphere", "sphere #2", "sphere.shifted(1.0)")


def test_suites_by_name():
    found = compare("de", ["realworld", sphere], runs=1, max_evals=10)
    assert found.problems == (*(one.name for one in cde.functions.suite("realworld")), "sphere")


def test_a_comparison_pickles_without_its_objectives():
    found = compare("de", Problem("own", lambda x: x[0], BOX))
    assert_array_equal(pickle.loads(pickle.dumps(found)).values, found.values)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"methods": []}, "methods is empty"),
        ({"methods": iter(lambda: "de", None)}, "over 100 items"),
        ({"methods": {"de", "jde"}}, "Pass a list"),
        ({"methods": {1: "de"}}, "a key of methods is 1"),
        ({"methods": [DE]}, r"Pass DE\(\)"),
        ({"more": "yao31"}, "Did you mean 'yao13'"),
        ({"more": len}, "cde.Problem"),
        ({"more": Problem("p", 3, BOX)}, "On 'p': fun is 3"),
        ({"more": Problem("p", sum, [(1, 0)])}, r"on 'p': bounds\[0\]"),
        ({"more": Problem("p", sum, BOX, math.nan)}, "f_min is nan"),
        ({"more": Problem("p", cde.functions.easom, BOX * 2)}, "takes 2 variables"),
        ({"more": Problem(None, sum, BOX)}, "name is None"),
        ({"runs": 0}, "runs is 0"),
        ({"runs": 10**9}, "from 1 to 250,000"),
        ({"tolerance": -1}, "tolerance is -1"),
        ({"tolerance": {"spher": 1}}, "Did you mean 'sphere'"),
        ({"max_evals": {"sphere": -1}}, "on 'sphere': max_evals"),
        ({"args": (1,)}, "takes no args"),
        ({"target": 0}, "stop_at_target"),
        ({"maxiter": 5}, "max_generations"),
        ({"baseline": "GDE"}, "baseline is 'GDE'"),
        ({"floor": -1}, "floor is -1"),
        ({"checkpoint": 3}, "checkpoint is 3"),
        ({"checkpoint": "runs.xlsx"}, "ends in .npz"),
        ({"more": "cec2022", "dim": 3}, "Pass 10 or 20"),
        ({"alpha": 5}, "alpha is 5"),
        ({"workers": 0}, "workers is 0"),
        ({"workers": 2.0}, "workers is 2.0"),
    ],
)
def test_bad_input_is_refused_before_any_evaluation(arguments, message):
    spy, arguments = Spy(), dict(arguments)
    methods = arguments.pop("methods", ["de", "jde"])
    problems = [Problem("spy", spy, BOX), arguments.pop("more", sphere)]

    with pytest.raises((TypeError, ValueError), match=message) as caught:
        compare(methods, problems, **arguments)

    assert not spy.points
    assert not hasattr(caught.value, "cde_result")


def test_progress_counts_the_runs(capsys):
    compare(["de", "jde"], sphere, progress=True, workers=2)
    assert "6/6" in capsys.readouterr().err


def test_importing_cde_stays_light():
    heavy = {"scipy", "loky", "matplotlib", "concurrent", "cloudpickle", "statistics"}
    code = f"import sys, cde; cde.compare; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
