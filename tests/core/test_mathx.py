"""The core's own elementary functions, against mpmath."""

import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from cde._binding import BuiltinObjective

rng = np.random.default_rng(0)
SMALL = 10.0 ** rng.uniform(-300, 0, 300)
ANGLES = np.r_[rng.uniform(-7, 7, 1500), rng.uniform(-1e8, 1e8, 500), SMALL, np.pi * np.r_[:50]]


def core(name, x):
    return BuiltinObjective(name, 1).evaluate(np.array(x, float).reshape(-1, 1))


def errors(name, reference, x):
    with mpmath.workprec(200):
        pairs = zip(x.tolist(), core(name, x).tolist(), strict=True)
        return np.array([float(abs(reference(argument) - value)) for argument, value in pairs])


@pytest.mark.parametrize(
    ("name", "x"),
    [
        ("exp", np.r_[rng.uniform(-745, 709.7, 1500), rng.uniform(-1, 1, 1000), SMALL]),
        ("log", np.r_[10 ** rng.uniform(-323, 308, 1500), rng.uniform(0.5, 2, 1000), 1 + SMALL]),
    ],
)
def test_exp_and_log_are_within_two_ulps(name, x):
    ulps = errors(name, getattr(mpmath, name), x) / np.spacing(np.abs(core(name, x)))
    assert ulps.max() <= 2


def test_sin_is_within_four_ulps():
    # The second term is the reduction's own error, which shows only next to a multiple of pi.
    allowed = 4 * np.spacing(np.abs(core("sin", ANGLES))) + 1e-32 * np.abs(ANGLES)
    assert (errors("sin", mpmath.sin, ANGLES) <= allowed).all()


@pytest.mark.parametrize(("name", "reference"), [("cos", mpmath.cos), ("cos_pi", mpmath.cospi)])
def test_cosines_are_within_seven_ulps_of_one(name, reference):
    assert errors(name, reference, ANGLES).max() <= 7 * np.spacing(1.0)
    assert core(name, [0.0, 1e-9]).tolist() == [1, 1]


@pytest.mark.parametrize("name", ["sin", "cos", "cos_pi"])
def test_huge_angles_stay_in_range(name):
    assert np.abs(core(name, 10.0 ** np.linspace(8, 308, 2000))).max() <= 1 + 1e-15


def test_special_values():
    nan, inf = math.nan, math.inf
    assert_array_equal(core("exp", [0, -inf, inf, nan, 710, -746]), [1, 0, inf, nan, inf, 0])
    assert_array_equal(core("log", [1, 0, -1, inf, -inf, nan]), [0, -inf, nan, inf, nan, nan])
    for name in ("sin", "cos", "cos_pi"):
        assert np.isnan(core(name, [nan, inf, -inf])).all()


def test_floor_is_exact():
    x = np.r_[np.arange(-4, 4, 0.25), 2.0**52 - 0.5, 2.0**52 + 1, 1e300, 1e-300, np.inf, np.nan]
    assert_array_equal(core("floor", np.r_[x, -x]), np.floor(np.r_[x, -x]))
