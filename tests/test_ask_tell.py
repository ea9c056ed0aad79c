"""Runs whose points the caller evaluates."""

import itertools
import math
import time

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cde

from .support import BOX, Spy, bowl, every_method, fingerprint


def finish(run, fun=bowl, sizes=(None,)):
    for size in itertools.cycle(sizes):
        if run.done:
            break
        points = run.ask(size)
        assert 1 <= len(points) <= (size or math.inf)
        run.tell(fun(points))
    return run.result()


@every_method
@pytest.mark.parametrize("sizes", [(None,), (1,), (3, 10**30, 17)])
@pytest.mark.parametrize("limit", [{"max_evals": 1003}, {"target": 1e-3}, {"xtol": 1e-2}])
def test_it_visits_the_points_of_minimize_however_batches_are_cut(method, sizes, limit):
    asked, called = Spy(), Spy()
    result = finish(method.start(BOX, seed=1, **limit), asked, sizes)
    assert fingerprint(result) == fingerprint(method.minimize(called, BOX, seed=1, **limit))
    assert_array_equal(asked.points, called.points)


@every_method
def test_asking_again_returns_the_unanswered_points(method):
    run = method.start(BOX, seed=1)
    points = run.ask()
    run.ask()[:] = 99
    assert_array_equal(run.ask(), points)
    run.tell(bowl(run.ask(2)))
    assert_array_equal(run.ask(), points[2:])


@pytest.mark.parametrize(
    ("misuse", "complaint"),
    [
        (lambda run: run.tell([1.0] * 3), r"shape \(3,\), but ask\(\) returned 4 points"),
        (lambda run: run.tell([1.0] * 5), r"shape \(5,\)"),
        (lambda run: run.tell(np.ones((2, 2))), r"shape \(2, 2\)"),
        (lambda run: run.tell(1.0), r"shape \(\)"),
        (lambda run: run.tell([1, 2, 3, None]), "Pass 4 real numbers"),
        (lambda run: run.tell("1234"), "Pass 4 real numbers"),
        *((lambda run, n=n: run.ask(n), "n is .*1 or more") for n in (0, 1.5, True, np.ones(2))),
    ],
)
def test_misuse_is_refused_and_leaves_the_run_usable(misuse, complaint):
    run = cde.DE().start(BOX, seed=1)
    points = run.ask(4)
    with pytest.raises((TypeError, ValueError), match=complaint):
        misuse(run)
    run.tell(bowl(points))
    assert fingerprint(finish(run)) == fingerprint(cde.DE().minimize(bowl, BOX, seed=1))


def test_each_tell_needs_an_ask():
    run = cde.DE().start(BOX, seed=1)
    for _ in range(2):
        with pytest.raises(RuntimeError, match=r"Call ask\(\) first"):
            run.tell([1.0])
        run.tell(bowl(run.ask(1)[0]))
    assert run.result().nfev == 2


def test_a_finished_run_has_no_more_points():
    run = cde.DE().start(BOX, max_evals=5)
    finish(run)
    assert run.ask().shape == (0, 2)
    with pytest.raises(RuntimeError, match="has ended"):
        run.tell([])


@every_method
def test_a_result_is_available_at_any_time_and_changes_nothing(method):
    run, spy = method.start(BOX, seed=1, max_evals=500), Spy()
    while not run.done:
        result = run.result()
        assert (result.status, result.success, result.nfev) == ("running", False, spy.count)
        assert_array_equal(result.fun, min(spy.values, default=math.nan))
        assert_array_equal(result.population_values, bowl(result.population))
        run.tell(spy(run.ask(7)))
    assert fingerprint(run.result()) == fingerprint(
        method.minimize(bowl, BOX, seed=1, max_evals=500)
    )


def test_values_told_after_the_time_limit_still_count():
    run = cde.DE().start(BOX, max_time=0.01)
    values = bowl(run.ask(3))
    time.sleep(0.02)
    run.tell(values)
    assert (run.done, run.result().status, run.result().fun) == (True, "max_time", values.min())


def test_runs_of_one_method_are_independent():
    method = cde.WMWCDE()
    first, second = (method.start(BOX, seed=1, max_evals=500) for _ in range(2))
    second.ask()
    assert fingerprint(finish(first)) == fingerprint(finish(second))


@pytest.mark.parametrize("option", ["args", "callback", "vectorized"])
def test_options_about_calling_the_objective_are_refused(option):
    with pytest.raises(TypeError, match=f"no option '{option}'"):
        cde.DE().start(BOX, **{option: None})
