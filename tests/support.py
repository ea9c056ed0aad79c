"""Objectives and marks that several test files use."""

import os
import sys
import typing
from pathlib import Path

import numpy as np
import pytest

import cde
from cde.methods._registry import METHODS

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "tests" / "data"
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the reference files in ../shared are absent"
)
SANITIZER = os.environ.get("CDE_TEST_SANITIZER")  # set by packaging/sanitize.sh

DITHERED = cde.DE(F=(0.3, 0.9), dither="member")
ALL_METHODS = {"dithered": DITHERED} | {name: kind() for name, kind in METHODS.items()}
every_method = pytest.mark.parametrize("method", ALL_METHODS.values(), ids=list(ALL_METHODS))

BOX = [(-5, 5), (-5, 5)]
NO_CONVERGENCE = {"ftol": 0, "xtol": 0}

# Forms in which a vectorised objective may return its values.
ROW_FORMS = [
    list,
    lambda values: values[:, None],
    lambda values: values.astype(">f8"),
    lambda values: values.astype(object),
    lambda values: np.repeat(values, 2)[::2],
    lambda values: np.frombuffer(values.tobytes()),
    lambda values: np.frombuffer(b"." + values.tobytes(), offset=1),
]

# For subprocesses, which must import the copy of cde that is under test.
PYTHON = sys.executable
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(cde.__file__).parents[1])}


def bowl(x):
    """0 at (1, ..., 1). Takes a point or rows of points."""
    return ((x - 1) ** 2).sum(axis=-1)


def ripples(x):
    """Rastrigin's function, 0 at (1, ..., 1). Takes a point or rows of points."""
    return ((x - 1) ** 2 + 10 - 10 * np.cos(2 * np.pi * (x - 1))).sum(axis=-1)


class Spy:
    """Wraps an objective, point-wise or vectorised, and notes all that passes through it."""

    def __init__(self, fun=bowl):
        self.fun, self.points, self.values = fun, [], []

    def __call__(self, x, *args):
        self.points.extend(np.array(x, ndmin=2))
        value = self.fun(x, *args)
        self.values.extend(np.ravel(value))
        return value

    @property
    def count(self):
        return len(self.points)


def never_called(*args, **kwargs):
    pytest.fail("the objective was evaluated")


def fingerprint(result):
    """Equal for two results only if their runs went the same way."""
    arrays = (result.x, result.population, result.population_values, result.history.best)
    return (result.status, result.nfev, result.nit, *(array.tobytes() for array in arrays))


def engine_of(run):
    return run._state.engine


def choices_of(method, setting):
    """The names that a setting's annotation lists, if it is a Literal."""
    annotation = typing.get_type_hints(type(method))[setting]
    return typing.get_args(annotation) if typing.get_origin(annotation) is typing.Literal else ()
