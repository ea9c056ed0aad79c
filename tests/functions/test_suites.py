"""The suites of fixed size, and shifted copies of all four suites."""

import functools
import pickle
import runpy
import subprocess

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import cde
from cde._binding import BuiltinObjective
from cde.functions import Problem, rastrigin, schwefel_sine, sphere, suite
from tests.support import ENVIRONMENT, NO_CONVERGENCE, PYTHON, SHARED, bowl, needs_shared

FIXED = {problem.name: problem for problem in suite("ali50") + suite("realworld")}
ALL = FIXED | {
    f"{name}-{problem.name}": problem for name in ("yao13", "wmwc8") for problem in suite(name, 4)
}


def each(problems):
    return pytest.mark.parametrize("problem", problems.values(), ids=list(problems))


def points_in(problem, count=500):
    """Uniform points, and points ever closer to the minimiser."""
    rng = np.random.default_rng(1)
    low, high = np.transpose(problem.bounds)
    spread = rng.uniform(low, high, (count, len(low)))
    best = problem.fun.minimizer(len(low))
    return np.vstack([spread, best + (spread - best) * np.logspace(0, -4, count)[:, None]])


def rounding(problem):
    return 1e-13 * abs(problem.f_min) + 1e-20


def lowest_found(problem):
    """By global searches, and by a local one from the minimiser."""
    search = functools.partial(
        cde.minimize, problem.fun, problem.bounds, max_evals=20_000, **NO_CONVERGENCE
    )
    found = [
        search(method=cde.DE(population_size=40, CR=rate), seed=seed)
        for seed, rate in enumerate([0.1, 0.9, 0.9])
    ]
    found.append(search(method=cde.DE(population_size=40), init=points_in(problem)[-40:], seed=0))
    return min(result.fun for result in found)


@functools.cache
def reference():
    return runpy.run_path(str(SHARED / "checks" / "ali50.py"))["PROBLEMS"]


def test_sizes_and_names():
    assert len({problem.name for problem in suite("ali50")}) == 50
    assert [(p.name, len(p.bounds)) for p in suite("realworld")] == [
        ("CP", 9),
        ("FM", 6),
        ("LES", 10),
    ]


@pytest.mark.parametrize("name", ["ali50", "realworld"])
def test_a_fixed_suite_refuses_dim(name):
    with pytest.raises(ValueError, match=r"dim is 10, but .* fixed size\. Leave dim out"):
        suite(name, 10)


@each(FIXED)
def test_the_minimum_is_reached_at_the_minimizer(problem):
    fun, (low, high) = problem.fun, np.transpose(problem.bounds)
    assert (fun.bounds(), fun.minimum()) == (problem.bounds, problem.f_min)
    assert np.all((low <= fun.minimizer()) & (fun.minimizer() <= high))
    assert abs(fun(fun.minimizer()) - problem.f_min) <= rounding(problem)


@each(FIXED)
def test_no_search_goes_below_the_minimum(problem):
    assert lowest_found(problem) >= problem.f_min - rounding(problem)


@each(FIXED)
def test_other_sizes_are_refused(problem):
    with pytest.raises(ValueError, match=f"takes {len(problem.bounds)} variables"):
        problem.fun(np.zeros(len(problem.bounds) - 1))


@each(FIXED)
def test_nan_goes_through(problem):
    points = np.tile(problem.fun.minimizer(), (len(problem.bounds), 1))
    np.fill_diagonal(points, np.nan)
    assert np.isnan(problem.fun(points)).all()


@each(FIXED)
def test_the_faces_of_the_box_have_values(problem):
    for copy in (problem, problem.shifted(1)):
        low, high = np.transpose(copy.bounds)
        sides = np.random.default_rng(2).random((200, len(low))) < 0.5
        values = copy.fun(np.where(sides, low, high))
        assert np.all(values >= copy.f_min)
        assert np.all(np.isfinite(values)) or problem.name == "PP"


def test_singular_points():
    assert FIXED["PP"].fun([2] + [5] * 9) == FIXED["PP"].fun([10] + [5] * 9) == np.inf
    assert FIXED["HV"].fun([0, 0, 0]) == 100
    assert FIXED["HV"].fun([0, 1, 2.5]) == FIXED["HV"].fun([0, -1, -2.5]) == pytest.approx(6.25)


@needs_shared
def test_ali50_has_the_order_of_the_reference():
    assert [problem.name for problem in suite("ali50")] == list(reference())


@needs_shared
@each({problem.name: problem for problem in suite("ali50")})
def test_ali50_agrees_with_the_reference(problem):
    fun, bounds, rounded_minimum = reference()[problem.name]
    points = points_in(problem)
    assert problem.bounds == bounds
    assert problem.f_min == pytest.approx(rounded_minimum, rel=1e-6, abs=0)
    assert_allclose(problem.fun(points), fun(points.T), rtol=1e-10, atol=1e-13)


def chebyshev_fit(x):
    inside = np.abs(np.polyval(x, np.linspace(-1, 1, 61))) - 1
    ends = 72.660667 - np.polyval(x, [-1.2, 1.2])
    return np.sum(np.concatenate([inside, ends]).clip(0) ** 2)


def fm_sound(x):
    angle = np.arange(101) * 2 * np.pi / 100

    def wave(a1, w1, a2, w2, a3, w3):
        return a1 * np.sin(w1 * angle + a2 * np.sin(w2 * angle + a3 * np.sin(w3 * angle)))

    return np.sum((wave(*x) - wave(1, 5, -1.5, 4.8, 2, 4.9)) ** 2)


def linear_equations(x):
    rows = [5452954231, 9711722669, 3186974216, 8373753995, 9516342339]
    rows += [1231766333, 1578147848, 9386347181, 8285387275, 2122987441]
    matrix = np.array([[int(digit) for digit in str(row)] for row in rows])
    return np.abs(matrix @ x - matrix.sum(axis=1)).sum()


@pytest.mark.parametrize(
    ("name", "plain"), [("CP", chebyshev_fit), ("FM", fm_sound), ("LES", linear_equations)]
)
def test_realworld_agrees_with_numpy(name, plain):
    points = points_in(FIXED[name], 100)
    assert_allclose(FIXED[name].fun(points), list(map(plain, points)), rtol=1e-9, atol=1e-13)


VALUES_OF_ALL = """
import sys, numpy as np, cde
for problem in cde.functions.suite("ali50") + cde.functions.suite("realworld"):
    low, high = np.transpose(problem.bounds)
    points = np.random.default_rng(3).uniform(low, high, (1001, len(low)))
    sys.stdout.buffer.write(problem.fun(points).tobytes())
"""


@functools.cache
def values_under(simd):
    command, environment = [PYTHON, "-c", VALUES_OF_ALL], ENVIRONMENT | {"CDE_SIMD": simd}
    done = subprocess.run(command, env=environment, capture_output=True, timeout=60)
    if b"which this machine cannot run" in done.stderr:
        pytest.skip(f"this machine has no {simd}")
    assert done.returncode == 0, done.stderr
    return np.frombuffer(done.stdout, np.uint64).reshape(len(FIXED), 1001)


@pytest.mark.parametrize("simd", ["avx2", "avx512"])
def test_instruction_sets_give_equal_bits(simd):
    assert_array_equal(values_under(simd), values_under("baseline"))


@each(ALL)
def test_a_shifted_problem_keeps_its_minimum(problem):
    for seed in range(3):
        moved = problem.shifted(seed)
        value = moved.fun(moved.fun.minimizer())
        noise = 1 if problem.name == "noisy_quartic" else 0
        # schwefel_2_26 subtracts two sums near 1,700.
        slack = rounding(problem) + (1e-11 if problem.name == "schwefel_2_26" else 0)
        assert (moved.name, moved.f_min) == (problem.name, problem.f_min)
        assert -slack <= value - moved.f_min <= max(slack, 1e-12) + noise
        assert lowest_found(moved) >= moved.f_min - slack


@given(problem=st.sampled_from(list(ALL.values())), seed=st.integers(0, 2**70))
def test_a_shifted_minimizer_is_well_inside_and_off_the_diagonal(problem, seed):
    moved, dim = problem.shifted(seed), len(problem.bounds)
    (low, high), (new_low, new_high) = np.transpose(problem.bounds), np.transpose(moved.bounds)
    old, new, width = problem.fun.minimizer(dim), moved.fun.minimizer(), high - low
    old_gap = np.minimum(old - low, high - old) / width
    new_gap = np.minimum(new - new_low, new_high - new) / width

    assert np.all(new_gap >= np.minimum(old_gap, 0.1) - 1e-12)
    assert np.all((low <= new_low) & (new_high <= high) & (new_high - new_low >= 0.8 * width))
    assert len({0, *(new - old)}) == dim + 1
    assert len({0.5, *((new - new_low) / (new_high - new_low))}) == dim + 1
    assert pickle.loads(pickle.dumps(moved)) == problem.shifted(seed) != problem.shifted(seed + 1)


def test_a_shift_is_a_translation_within_the_problems_own_box():
    problem = Problem("narrow", rastrigin, [(-1, 2), (0, 0), (-3, 1)], 0.0)
    moved, points = problem.shifted(4), points_in(problem)
    assert moved.bounds == problem.bounds
    assert_array_equal(moved.fun(points), rastrigin(points - moved.fun.minimizer()))


def test_shifting_twice_keeps_the_minimum():
    moved = FIXED["SWF"].shifted(1).shifted(2)
    assert lowest_found(moved) == pytest.approx(moved.f_min, rel=1e-13)


@pytest.mark.parametrize("fun", [sphere, schwefel_sine])
def test_a_range_follows_a_minimizer_that_would_leave_it(fun):
    (low, high), _ = fun.bounds(2)
    assert fun.shifted([0, 2000]).bounds() == [(low, high), (low + 2000, high + 2000)]


def test_what_cannot_be_shifted():
    with pytest.raises(TypeError, match=r"Only the functions of cde\.functions"):
        Problem("mine", bowl, [(0, 2)]).shifted(1)
    for bounds in ([(1, 2)], [(-np.inf, 1)], [-1, 1], "wide"):
        with pytest.raises(ValueError, match="rows that hold the minimiser of sphere"):
            Problem("mine", sphere, bounds).shifted(1)
    with pytest.raises(TypeError, match="seed is 'one'"):
        FIXED["RG"].shifted("one")


def elementary(name, *columns):
    return BuiltinObjective(name, len(columns)).evaluate(np.column_stack(columns).astype(float))


def exact(function, *columns):
    with mpmath.workdps(40):
        return [float(function(*row)) for row in zip(*columns, strict=True)]


def test_tan_against_mpmath():
    rng = np.random.default_rng(5)
    x = np.concatenate([rng.uniform(-50, 50, 2000), np.logspace(-300, 0, 50)])
    assert_allclose(elementary("tan", x), exact(mpmath.tan, x), rtol=2e-15)


def test_tan_at_the_doubles_nearest_its_poles_and_zeros():
    # 29 pi / 2 is within 1e-18 of a double, so the last digits of our three-part pi show.
    x = np.arange(-40, 41) * (np.pi / 2)
    assert_allclose(elementary("tan", x), exact(mpmath.tan, x), rtol=2e-14)


def test_atan2_against_mpmath():
    rng = np.random.default_rng(6)
    y, x = rng.normal(size=(2, 3000)) * 10.0 ** rng.choice([-100, -3, 0, 0, 0, 100], (2, 3000))
    assert_allclose(elementary("atan2", y, x), exact(mpmath.atan2, y, x), rtol=2e-15)


def test_atan2_on_the_axes_and_at_infinity():
    y, x = np.reshape(np.meshgrid(*[[0, 1, -1, np.inf, -np.inf, np.nan]] * 2), (2, -1))
    assert_allclose(elementary("atan2", y, x), np.arctan2(y, x), rtol=2e-15)
