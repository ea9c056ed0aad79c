"""What holds for every method, setting, box and option."""

import dataclasses
import math
import sys

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from tests.support import NO_CONVERGENCE, Spy, choices_of, every_method, fingerprint

LARGEST = sys.float_info.max

pairs = (
    st.tuples(st.floats(-LARGEST, LARGEST), st.floats(-LARGEST, LARGEST))
    | st.tuples(st.integers(-3, 3), st.integers(-3, 3))
    | st.floats(-1e300, 1e300).map(lambda low: (low, math.nextafter(low, math.inf)))
).map(sorted)
boxes = st.lists(pairs.filter(lambda ends: ends[1] - ends[0] < math.inf), min_size=1, max_size=11)

OBJECTIVES = {
    "slope": lambda x: (x / 16).sum(axis=-1),
    "pit": lambda x: np.abs(x).max(axis=-1),
    "rough": lambda x: np.fmod(x, 0.3).sum(axis=-1),
    "steps": lambda x: np.sign(x).sum(axis=-1),
    "holes": lambda x: np.choose(np.frexp(x[..., 0])[1] % 3, [x[..., -1], np.nan, np.inf]),
}


@st.composite
def variations(draw, method):
    """The method with other choices, switches and rates, and another size."""
    changes = {"population_size": draw(st.none() | st.integers(12, 40))}
    for field in dataclasses.fields(method):
        if choices := choices_of(method, field.name):
            changes[field.name] = draw(st.sampled_from(choices))
        elif isinstance(field.default, bool):
            changes[field.name] = draw(st.booleans())
        elif field.name in ("F", "CR"):
            changes[field.name] = draw(st.floats(0, 2 if field.name == "F" else 1))
    return dataclasses.replace(method, **changes)


@st.composite
def problems(draw):
    box = draw(boxes)
    optional = {
        "x0": st.tuples(*(st.floats(low, high) for low, high in box)),
        "init": st.just("latin") | st.just(np.array(box).T),
        "maximize": st.booleans(),
    }
    required = {"seed": st.integers(0, 2**70), "max_evals": st.integers(1, 600)}
    options = draw(st.fixed_dictionaries(required, optional=optional))
    return OBJECTIVES[draw(st.sampled_from(list(OBJECTIVES)))], box, options


limits = st.fixed_dictionaries(
    {},
    optional={
        "max_generations": st.integers(0, 20),
        "patience": st.integers(1, 5),
        "target": st.floats(-3, 3),
        "ftol": st.floats(0, 1),
        "xtol": st.floats(0, 1),
    },
)


@every_method
@settings(max_examples=30)
@given(data=st.data(), problem=problems(), limits=limits)
def test_points_stay_in_the_box_and_the_result_is_the_best_of_them(method, data, problem, limits):
    fun, box, options = problem
    spy = Spy(fun)
    result = data.draw(variations(method)).minimize(spy, box, vectorized=True, **options, **limits)

    lows, highs = np.array(box, float).T
    assert ((lows <= spy.points) & (spy.points <= highs)).all()
    assert result.nfev == spy.count <= options["max_evals"]
    assert result.nan_count == np.isnan(spy.values).sum()
    best = (np.fmax if options.get("maximize") else np.fmin).reduce(spy.values)
    assert_array_equal([result.fun, fun(result.x)], best)
    assert_array_equal(result.population_values, fun(result.population))
    if result.success:
        assert math.isfinite(result.fun)
        assert result.status == ("target" if "target" in limits else "converged")


@every_method
@settings(max_examples=10)
@given(data=st.data(), problem=problems())
def test_the_budget_is_spent_exactly_and_alike_point_by_point_or_in_batches(method, data, problem):
    fun, box, options = problem
    method, spy = data.draw(variations(method)), Spy(fun)
    serial = method.minimize(spy, box, **options, **NO_CONVERGENCE)
    batched = method.minimize(fun, box, vectorized=True, **options, **NO_CONVERGENCE)
    assert spy.count == (options["max_evals"] if any(low < high for low, high in box) else 1)
    assert fingerprint(serial) == fingerprint(batched)
