"""Bounds and starting points."""

import itertools
import math
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import Bounds

import cde
from tests.support import BOX, Spy, bowl, choices_of, every_method, fingerprint, never_called

PAIRS = [(0, 3), (1, 5), (2, 5)]
LOWS, HIGHS = zip(*PAIRS, strict=True)


class Table:
    """Like a data frame: it iterates over its column names, and converts to an array."""

    def __iter__(self):
        return iter(["low", "high"])

    def __array__(self, dtype=None, copy=None):
        return np.array(PAIRS)


FORMS = {
    "lists": lambda: [list(pair) for pair in PAIRS],
    "tuples": lambda: tuple(PAIRS),
    "zip": lambda: zip(LOWS, HIGHS, strict=True),
    "generators": lambda: (iter(pair) for pair in PAIRS),
    "dict values": lambda: dict(enumerate(PAIRS)).values(),
    "rows of arrays": lambda: list(np.array(PAIRS)),
    "exact numbers": lambda: [(Fraction(low), Decimal(high)) for low, high in PAIRS],
    "transposed": lambda: np.array([LOWS, HIGHS], float).T,
    "strided": lambda: np.repeat(PAIRS[::-1], 2, axis=1)[::-1, ::2],
    "masked": lambda: np.ma.array(PAIRS),
    "matrix": lambda: np.array(PAIRS).view(np.matrix),
    "records": lambda: np.array(PAIRS, [("low", float), ("high", int)]),
    "array of tuples": lambda: np.fromiter(PAIRS, object),
    "memoryview": lambda: memoryview(np.array(PAIRS, float)),
    "table": Table,
    "scipy": lambda: Bounds(LOWS, HIGHS),
    "lb and ub": lambda: SimpleNamespace(lb=range(3), ub=np.array(HIGHS)),
} | {
    dtype: lambda dtype=dtype: np.array(PAIRS, dtype)
    for dtype in ("int8", "uint64", "float16", "float32", ">f8", "longdouble", "object")
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_bounds_gives_the_same_run(form):
    result, plain = (
        cde.minimize(bowl, box, seed=1, max_evals=99) for box in (FORMS[form](), PAIRS)
    )
    assert fingerprint(result) == fingerprint(plain)


@pytest.mark.parametrize(("lb", "ub"), [(2, [3, 3]), ([2, 2], np.array(3)), ([2], [3, 3])])
def test_one_limit_serves_every_variable(lb, ub):
    assert_allclose(cde.minimize(bowl, SimpleNamespace(lb=lb, ub=ub), seed=1).x, [2, 2])


def test_a_run_keeps_its_own_copy_of_the_inputs():
    bounds, x0, init = np.array(BOX, float), np.zeros(2), np.eye(2)
    run = cde.DE().start(bounds, x0=x0, init=init)
    bounds[:] = x0[:] = init[:] = 99
    points = run.ask()
    assert_array_equal(points[:3], [[0, 0], [1, 0], [0, 1]])
    assert np.abs(points).max() <= 5


@every_method
def test_a_fixed_variable_keeps_its_value_and_costs_nothing(method):
    spy = Spy(lambda x: bowl(x[1:]))
    result = method.minimize(spy, [(0.1, 0.1), (-5, 5)], seed=1)
    without = method.minimize(bowl, [(-5, 5)], seed=1)
    assert {point[0] for point in [*spy.points, *result.population, result.x]} == {0.1}
    assert_array_equal(result.population[:, 1:], without.population)
    assert result.nfev == without.nfev


@every_method
def test_with_every_variable_fixed_there_is_one_evaluation(method):
    spy = Spy()
    result = method.minimize(spy, [(0.5, 0.5), (3, 3)])
    assert (spy.count, result.nfev, result.fun, result.success) == (1, 1, 4.25, True)
    assert_array_equal(result.x, [0.5, 3])


@pytest.mark.parametrize("pair", [(0, math.inf), (math.nan, 1), (None, 1), (0, 10**400), (0, "1")])
@pytest.mark.parametrize(
    "form",
    [
        lambda low, high: [(0, 1), (low, high)],
        lambda low, high: SimpleNamespace(lb=[0, low], ub=[1, high]),
        lambda low, high: Bounds(np.array([0, low], object), np.array([1, high], object)),
    ],
)
def test_a_bound_that_is_not_a_finite_number_is_refused_by_index(form, pair):
    with pytest.raises(ValueError, match=r"bounds\[1\].*finite"):
        cde.minimize(never_called, form(*pair))


@pytest.mark.parametrize(
    "bounds",
    [
        np.ma.masked_equal([(0, 1), (0, 7)], 7),
        SimpleNamespace(lb=0, ub=np.ma.masked_equal([1, 7], 7)),
    ],
)
def test_a_masked_bound_is_refused(bounds):
    with pytest.raises(ValueError, match=r"bounds\[1\].*finite"):
        cde.minimize(never_called, bounds)


def test_reversed_bounds_are_refused_with_the_fix():
    with pytest.raises(ValueError, match=r"bounds\[1\] is \(5, -5\).*Pass \(-5, 5\)"):
        cde.minimize(never_called, [(0, 1), (5, -5)])


@pytest.mark.parametrize(
    "bounds",
    [
        *(None, 5, "05", [], (-5, 5), [(0, 1), (0, 1, 2)], [(0,)], ["05"], {(0, 1)}, [{0, 1}]),
        *(np.empty((0, 2)), np.array([-5, 5]), np.zeros((2, 3)), np.array(1), [itertools.count()]),
    ],
)
def test_misshapen_bounds_get_the_expected_form(bounds):
    with pytest.raises((TypeError, ValueError), match=r"one \(low, high\) pair for each variable"):
        cde.minimize(never_called, bounds)


def test_lb_and_ub_must_be_equally_long():
    with pytest.raises(ValueError, match="same length"):
        cde.minimize(never_called, SimpleNamespace(lb=[0, 0], ub=[1, 1, 1]))


@every_method
def test_a_minimum_in_a_corner_is_found(method):
    found = [
        method.minimize(lambda x: x.sum(1), [(2, 3)] * 2, seed=s, vectorized=True).x
        for s in range(5)
    ]
    assert_allclose(np.median(found, axis=0), 2, rtol=0, atol=1e-8)


@pytest.mark.parametrize("repair", choices_of(cde.DE(), "repair"))
@pytest.mark.parametrize("strategy", choices_of(cde.DE(), "strategy"))
def test_points_fill_a_box_far_from_zero_and_stay_in_it(strategy, repair):
    spy = Spy()
    method = cde.DE(strategy=strategy, repair=repair, population_size=50, F=1.5)
    result = method.minimize(spy, [(100, 101)] * 2, seed=1, max_evals=1000, vectorized=True)
    assert 100 <= np.min(spy.points) <= np.max(spy.points) <= 101
    assert (np.ptp(spy.points[:50], axis=0) > 0.8).all()
    assert result.out_of_bounds > 0


@pytest.mark.parametrize("low", [0, 0.001])
def test_a_small_lower_bound_does_not_switch_to_a_log_scale(low):
    def dip(x):
        return -np.exp(-(((x[:, 0] - 5) / 0.05) ** 2))

    for seed in range(10):
        result = cde.minimize(dip, [(low, 6.5)], seed=seed, vectorized=True)
        assert result.x[0] == pytest.approx(5)
    assert cde.DE(population_size=2000).start([(low, 6.5)], seed=1).ask().mean() > 3


@every_method
@pytest.mark.parametrize(
    ("pair", "start"), [((0.1, 0.2), 0.1), ((0.1, 0.3), 0.3), ((0, 1e9), 1e-9), ((-1, 1), -0.0)]
)
def test_x0_is_evaluated_first_and_bit_for_bit(method, pair, start):
    spy = Spy(lambda x: abs(x[0] - start))
    result = method.minimize(spy, [pair], x0=[start], seed=1, max_evals=300)
    assert spy.points[0][0].hex() == start.hex()
    assert result.fun == 0


@pytest.mark.parametrize(
    ("start", "complaint"),
    [
        ({"x0": [0, 5.000001]}, r"x0\[1\] is 5.000001, outside bounds\[1\]"),
        ({"x0": [0, math.nan]}, r"x0\[1\] is nan"),
        ({"x0": np.ma.masked_equal([0, 1], 1)}, r"x0\[1\] is nan"),
        ({"x0": [0, 0, 0]}, r"x0 has shape \(3,\).*\(2,\)"),
        ({"x0": [[0, 0]]}, r"x0 has shape \(1, 2\)"),
        ({"x0": [0, "a"]}, "x0 is .*real numbers"),
        ({"init": [[0, 0], [9, 0]]}, r"init\[1\]\[0\] is 9, outside bounds\[0\]"),
        ({"init": [0, 0]}, r"init has shape \(2,\)"),
        ({"init": np.empty((0, 2))}, r"init has shape \(0, 2\)"),
        ({"init": [[0, 0], [0]]}, "init is .*real numbers"),
        ({"init": np.zeros((11, 2))}, "init has 11 rows, but population_size is 10"),
    ],
)
def test_a_bad_start_is_refused(start, complaint):
    with pytest.raises(ValueError, match=complaint):
        cde.DE(population_size=10).minimize(never_called, BOX, **start)


def test_a_latin_population_has_one_member_in_each_slice():
    points = cde.DE(population_size=20).start([(10, 30)] * 3, init="latin", seed=1).ask()
    slices = np.floor(points).T
    assert_array_equal(np.sort(slices), [range(10, 30)] * 3)
    assert len(np.unique(slices, axis=0)) == 3


@every_method
@pytest.mark.parametrize("rows", [1, 30])
def test_the_rows_of_init_are_evaluated_first_and_once(method, rows):
    init, spy = np.asfortranarray(np.random.default_rng(0).uniform(-5, 5, (rows, 2))), Spy()
    method.minimize(spy, BOX, init=init, x0=init[0], seed=1, max_generations=0)
    assert_array_equal(spy.points[:rows], init)
    assert len(np.unique(spy.points, axis=0)) == spy.count


def test_init_sets_the_population_size():
    init = np.random.default_rng(0).uniform(-5, 5, (13, 2))
    assert cde.DE().minimize(bowl, BOX, init=init, max_generations=2).nfev == 3 * 13


@every_method
@pytest.mark.parametrize("sign", [1, -1])
def test_an_earlier_results_members_are_not_evaluated_again(method, sign):
    spy, options = Spy(lambda x: sign * bowl(x)), {"maximize": sign < 0, "max_evals": 600}
    box = [(-5, 5)] * 8
    earlier = cde.DE(population_size=30).minimize(spy.fun, box, seed=1, **options)
    result = method.minimize(spy, box, init=earlier, seed=2, **options)
    assert set(map(tuple, earlier.population)).isdisjoint(map(tuple, spy.points[:30]))
    assert sign * result.fun <= sign * earlier.fun
    assert result.nfev == spy.count
    assert_array_equal(result.population_values, spy.fun(result.population))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_smaller_population_takes_an_earlier_results_best_members(sign):
    options = {"maximize": sign < 0, "max_generations": 0, "seed": 1}
    earlier = cde.DE(population_size=30).minimize(bowl, BOX, **options)
    result = cde.DE(population_size=5).minimize(never_called, BOX, init=earlier, **options)
    assert sorted(sign * result.population_values) == sorted(sign * earlier.population_values)[:5]
    assert (result.fun, result.nfev) == (earlier.fun, 0)
