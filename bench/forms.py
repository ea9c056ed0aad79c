"""What each form of a problem costs, beside SciPy: python -m bench.forms

The objectives cost next to nothing, so the times are the library's own. SciPy runs
`differential_evolution` with its defaults on the same functions, for fewer evaluations.
"""

import argparse
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any, NamedTuple

import numba
import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint, differential_evolution

import cde

from .timing import nanoseconds_per_evaluation, print_machine, print_table

DIM = 10
BOX = [(-5, 5)] * DIM
NAMES = dict(zip("abcdefghij", BOX, strict=True))
CENTRE = np.ones(DIM)


@numba.njit
def sphere(x: Any) -> float:
    total = 0.0
    for j in range(len(x)):
        total += (x[j] - 1) ** 2
    return total


@numba.njit
def sphere_at(x: Any, centre: Any) -> float:
    total = 0.0
    for j in range(len(x)):
        total += (x[j] - centre[j]) ** 2
    return total


def first(x: Any) -> float:
    return x[0]


def by_name(a, b, c, d, e, f, g, h, i, j):
    return a


def from_dict(**params: float) -> float:
    return params["a"]


def below_zero(g: Callable[..., Any]) -> dict[str, Any]:
    return {"constraints": NonlinearConstraint(g, -np.inf, 0)}


class Form(NamedTuple):
    name: str
    fun: Callable[..., Any]
    options: dict[str, Any]
    bounds: Any = BOX
    suits_scipy: bool = True


MIXED = [cde.Integer(-5, 5), cde.Real(0.1, 5, log=True), cde.Choice([-1, 1, 4]), *BOX[3:]]
COMPILED = [
    Form("bare", sphere, {}),
    Form("args", sphere_at, {"args": (CENTRE,)}),
    Form("record=True", sphere, {"record": True}, suits_scipy=False),
    Form("a constraint", sphere, below_zero(numba.njit(lambda x: x[0] + x[1] - 1))),
    Form("a tuple of 3", sphere, below_zero(numba.njit(lambda x: (x[0], x[1] - 2, x[2] - 3)))),
    Form("an array of 3", sphere, below_zero(numba.njit(lambda x: x[:3]))),
    Form("a new array of 3", sphere, below_zero(numba.njit(lambda x: x[:3] - 0.5))),
    Form("a linear constraint", sphere, {"constraints": LinearConstraint(CENTRE, -np.inf, 1)}),
    Form("integer, log, choice", sphere, {}, MIXED, False),
    Form("workers=2", sphere, {"workers": 2}, suits_scipy=False),
]
PYTHON = [
    Form("bare", first, {}),
    Form("a callback", first, {"callback": lambda *_, **__: None}),
    Form("a callback that reads fun", first, {"callback": lambda r: r.fun < -9}, suits_scipy=False),
    Form("a constraint", first, below_zero(lambda x: x[1])),
    Form("a dict of bounds", by_name, {}, NAMES, False),
    Form("a dict, as **params", from_dict, {}, NAMES, False),
]


def with_cde(method: cde.Method, form: Form, budget: int, seed: int) -> int:
    limits = {"max_evals": budget, "ftol": 0, "xtol": 0}
    return method.minimize(form.fun, form.bounds, seed=seed, **limits, **form.options).nfev


def with_scipy(form: Form, seed: int) -> int:
    """Infeasible trials count, though it skips the objective there."""
    limits = {"maxiter": 10, "tol": 0, "atol": -1, "polish": False}
    result = differential_evolution(form.fun, BOX, rng=seed, **limits, **form.options)
    return (result.nit + 1) * len(result.population)


def beside_bare(method: cde.Method, form: Form, bare: Form, budget: int, rounds: int) -> str:
    """Medians of adjacent turns, as a shared machine changes its pace within seconds."""
    pair = {"form": partial(with_cde, method, form, budget)}
    pair["bare"] = partial(with_cde, method, bare, budget)
    turns = [nanoseconds_per_evaluation(pair, 1) for _ in range(rounds)]
    ratio = median(turn["form"] / turn["bare"] for turn in turns)
    return f"{median(turn['form'] for turn in turns):.0f} ({ratio:.2f}x)"


def report(title: str, forms: list[Form], budget: int, rounds: int) -> None:
    rows = []
    for form in forms:
        cells = [beside_bare(m, form, forms[0], budget, rounds) for m in (cde.DE(), cde.Auto())]
        scipy = {"SciPy": partial(with_scipy, form)} if form.suits_scipy else {}
        theirs = nanoseconds_per_evaluation(scipy, 5).get("SciPy")
        rows.append([form.name, *cells, "-" if theirs is None else f"{theirs:,.0f}"])
    print_table(f"{title}: ns per evaluation at D = {DIM}", ["", "DE", "Auto", "SciPy"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budget", type=int, default=100_000)
    parser.add_argument("--rounds", type=int, default=25)
    options = parser.parse_args()
    print_machine()
    report("A numba objective", COMPILED, options.budget, options.rounds)
    report("A Python objective", PYTHON, options.budget, options.rounds)


if __name__ == "__main__":
    main()
