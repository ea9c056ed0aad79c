"""The descent and CMA-ES, read from their checkpoints, against their textbook formulas."""

from itertools import islice, pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cde
from tests.run.checkpoint.format import read_fields
from tests.support import engine_of


def states(dim, group):
    """The fields of `group`, with the batch's values, for as long as Auto's first such search."""
    run, seen = cde.Auto().start([(-30, 30)] * dim, seed=dim, max_evals=10**6), False
    while not run.done:
        fields = read_fields(engine_of(run).checkpoint({}))
        own = {k.split(".")[1]: v for k, v in fields.items() if k.startswith(f"{group}.")}
        run.tell(values := cde.functions.rosenbrock(run.ask()))
        if own:
            seen = True
            yield own, values
        elif seen:
            return


def two_loop(gradient, diagonal, pairs):
    """Algorithm 7.4 of Nocedal and Wright."""
    q, alphas = -gradient, []
    for move, change in reversed(pairs):
        alphas.append(move @ q / (move @ change))
        q = q - alphas[-1] * change
    q = q * diagonal
    if pairs:
        move, change = pairs[-1]
        q = q * (move @ change) / (change @ (diagonal * change))
    for (move, change), alpha in zip(pairs, reversed(alphas), strict=True):
        q = q + (alpha - change @ q / (move @ change)) * move
    return q


@pytest.mark.parametrize("dim", [3, 9, 17])
def test_the_descent_takes_the_direction_of_the_two_loop_recursion(dim):
    pairs, last, checked, memory = [], None, 0, 2 * dim + 4
    for state, _ in states(dim, "descent"):
        if state["value"][0] < 1e-6 or state["stalls"][0] or checked == memory + 5:
            break
        if not state["on_line"][0] or state["line_trials"][0]:
            continue
        gradient = state["gradient"]
        if last is not None:
            move, change = state["origin"] - last["origin"], gradient - last["gradient"]
            pairs = [*pairs, (move, change)][-memory:] if move @ change > 0 else pairs
        diagonal = 1 / np.maximum(abs(state["curvature"]), abs(gradient) / 60)
        expected = two_loop(gradient, diagonal, pairs)
        assert_allclose(state["direction"], expected, atol=1e-6 * abs(expected).max())
        last, checked = state, checked + 1
    assert checked > memory  # so that pairs were forgotten too


@pytest.mark.parametrize(("dim", "fresh"), [(3, 7), (10, 8), (19, 8), (30, 8)])
def test_cma_es_follows_its_update_and_mirrors_its_worst_steps(dim, fresh):
    history = list(islice(states(dim, "evolution"), 25))
    count = history[0][0]["offspring"][0]
    raw = np.log((count + 1) / 2 / np.arange(1, count + 1))
    up, down = raw[raw > 0], raw[raw < 0]
    mu, mu_down = up.sum() ** 2 / (up @ up), down.sum() ** 2 / (down @ down)
    c_1, c_mu = 2 / ((dim + 1.3) ** 2 + mu), 2 * (mu - 1.75 + 1 / mu) / ((dim + 2) ** 2 + mu)
    c_c = (4 + mu / dim) / (dim + 4 + 2 * mu / dim)
    negative = min(1 + c_1 / c_mu, 1 + 2 * mu_down / (mu + 2), (1 - c_1 - c_mu) / (dim * c_mu))
    weights = np.where(raw > 0, raw / up.sum(), -negative * raw / down.sum())
    extremes = -(-2 * count // 7)
    used = np.r_[:extremes, count - extremes : count]

    assert len(history) == 25
    for (now, values), (then, _) in pairwise(history):
        normals, steps = (now[name].reshape(count, dim) for name in ("normals", "steps"))
        assert_allclose(
            steps[:fresh], normals[:fresh] @ now["factor"].reshape(dim, dim), atol=1e-12
        )
        order = np.argsort(values, kind="stable")
        worst = order[order < fresh][::-1][: count - fresh]
        assert_array_equal(then["steps"].reshape(count, dim)[fresh:], -steps[worst])

        w, y, z, path = weights[used], steps[order[used]], normals[order[used]], then["path"]
        withheld = c_c * (2 - c_c) * np.array_equal(path, (1 - c_c) * now["path"])
        expected = (1 + c_1 * (withheld - 1) - c_mu * w.sum()) * now["covariance"].reshape(dim, dim)
        w = np.where(w < 0, w * dim / (z * z).sum(axis=1), w)
        expected = np.triu(expected + c_1 * np.outer(path, path) + c_mu * (y.T * w) @ y)
        assert_allclose(np.triu(then["covariance"].reshape(dim, dim)), expected, atol=1e-12)
        if not np.array_equal(then["factor"], now["factor"]):
            factor = then["factor"].reshape(dim, dim)
            assert_allclose(np.triu(factor.T @ factor), expected, atol=1e-12)
    assert not np.array_equal(history[0][0]["factor"], history[-1][0]["factor"])
