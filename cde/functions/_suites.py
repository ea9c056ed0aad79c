"""The papers' sets of problems."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .._checks import as_choice
from . import _classic as f
from ._function import Function

_USUAL_DIM = 30


class Problem(NamedTuple):
    """An objective, its box and its lowest value, if that is known."""

    name: str
    fun: Callable[..., Any]
    bounds: list[tuple[float, float]]
    f_min: float | None = None


def problem_of(
    fun: Function, dim: int | None = None, box: tuple[float, float] | None = None
) -> Problem:
    dim = fun._checked(fun.dim or (_USUAL_DIM if dim is None else dim))
    return Problem(fun.name, fun, fun.bounds(dim) if box is None else [box] * dim, fun.minimum(dim))


def _yao13(dim: int | None) -> list[Problem]:
    members = [
        *(f.sphere, f.schwefel_2_22, f.schwefel_1_2, f.schwefel_2_21, f.rosenbrock, f.step),
        *(f.noisy_quartic, f.schwefel_2_26, f.rastrigin, f.ackley, f.griewank),
        *(f.penalized_1, f.penalized_2),
    ]
    return [problem_of(fun, dim) for fun in members]


def _wmwc8(dim: int | None) -> list[Problem]:
    return [
        problem_of(f.rosenbrock, dim, (-2.048, 2.048)),
        problem_of(f.quartic, dim, (-1.28, 2.56)),
        problem_of(f.easom),
        problem_of(f.mexican_hat),
        problem_of(f.six_hump_camel),
        problem_of(f.griewank, dim, (-1200.0, 600.0)),
        problem_of(f.ackley, dim, (-64.0, 32.0)),
        problem_of(f.schwefel_sine, dim),
    ]


SUITES = {"wmwc8": _wmwc8, "yao13": _yao13}


def suite(name: str, dim: int | None = None) -> list[Problem]:
    """The problems of "wmwc8" or "yao13", in their paper's order and boxes.

    `dim` applies to the functions that take any number of variables. It is 30 by default.
    """
    return SUITES[as_choice("name", name, list(SUITES))](dim)
