"""How far `success` can be trusted: python -m bench.calibration [--seed 0] [--workers 2]

Each problem gets one default run in each of five forms. A run is right if the unaltered function,
at its point, is within 1e-6 of the least value, absolutely or relatively. Where values are rounded
or in float32, the relative limit is 2e-5: two of their last digits. Some minima are so sharp that
no float attains that, so a point within 1e-7 of the box from a known minimiser is right too.

CEC 2006 runs only as given, with 50,000 evaluations, and is judged as in `bench.cec2006`.
"""

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import cocoex
import numpy as np

import cde

from . import cec2006
from .numpy_functions import Array
from .squares import MODELS, sum_of_squares
from .timing import print_table


class Case(NamedTuple):
    name: str
    fun: Callable[[Array], Array]  # of rows
    box: Array
    least: float
    minimizer: Array | None = None


class Outcome(NamedTuple):
    name: str
    success: bool
    is_right: bool
    was_right_early: bool
    evals_per_variable: float


class Form(NamedTuple):
    shift: float = 0  # in widths of the box
    unit: float = 1
    value_unit: float = 1
    degrade: Callable[[Array], Array] = np.asarray
    degrade_point: Callable[[Array], Array] = np.asarray
    tolerance: float = 1e-6


def six_digits(values: Array) -> Array:
    return np.array([float(f"{value:.6g}") for value in values.tolist()])


def single(values: Array) -> Array:
    return values.astype(np.float32).astype(float)


FORMS = {
    "as given": Form(),
    "a million widths away": Form(shift=1e6),
    "in tiny units": Form(unit=1e-9, value_unit=1e-12),
    "rounded to 6 digits": Form(degrade=six_digits, tolerance=2e-5),
    "in float32": Form(degrade=single, degrade_point=single, tolerance=2e-5),
}


def bbob(seed: int) -> Iterator[Case]:
    for function, dim, turn in product(range(1, 25), (2, 5, 10), range(3)):
        problem = cocoex.BareProblem("bbob", function, dim, 11 + 3 * seed + turn)
        fun = partial(lambda f, rows: np.array([f(row) for row in rows]), problem)
        yield Case(
            f"f{function}, D = {dim}", fun, np.tile([-5.0, 5], (dim, 1)), problem.best_value()
        )


def ali50(seed: int) -> Iterator[Case]:
    for turn, usual in product(range(3), cde.functions.suite("ali50")):
        problem = usual.shifted(3 * seed + turn)  # many have their minimum at the centre
        box = np.array(problem.bounds)
        yield Case(problem.name, problem.fun, box, problem.f_min, problem.fun.minimizer(len(box)))


def squares(seed: int) -> Iterator[Case]:
    for name, turn in product(MODELS, range(6)):
        yield Case(name, *sum_of_squares(name, 6 * seed + turn))


SUITES = {"BBOB": bbob, "the 50 problems": ali50, "sums of squares": squares}
CONSTRAINED, CONSTRAINED_BUDGET = "CEC 2006", 50_000


@cache
def cases(suite: str, seed: int) -> list[Case]:
    return list(SUITES[suite](seed))


def attempt(suite: str, form_name: str, seed: int, index: int) -> Outcome:
    case, form = cases(suite, seed)[index], FORMS[form_name]
    low, high = case.box.T
    shift = form.shift * (high - low)

    def original(points: Array) -> Array:
        return np.clip(points / form.unit - shift, low, high)

    def fun(points: Array) -> Array:
        return form.value_unit * form.degrade(case.fun(form.degrade_point(original(points))))

    with np.errstate(all="ignore"):
        box = (case.box + shift[:, None]) * form.unit
        result = cde.minimize(fun, box, vectorized=True, seed=1000 * seed + index)
        limit = case.least + max(1e-6, form.tolerance * abs(case.least))
        is_right = bool(case.fun(original(result.x[None]))[0] <= limit)
    if case.minimizer is not None:
        is_right |= bool((abs(original(result.x) - case.minimizer) <= 1e-7 * (high - low)).all())
    first_half = result.history.best[result.history.nfev <= 5000 * len(box)]
    was_early = is_right and bool((first_half <= form.value_unit * limit).any())
    return Outcome(case.name, result.success, is_right, was_early, result.nfev / len(box))


def attempt_constrained(number: int, seed: int) -> Outcome:
    name, result, limit, is_right = cec2006.solve(CONSTRAINED_BUDGET, 1, number, seed)
    first_half = result.history.best[result.history.nfev <= CONSTRAINED_BUDGET // 2]
    was_early = is_right and bool(first_half[-1] <= limit)
    return Outcome(name, result.success, is_right, was_early, result.nfev / len(result.x))


def summary(outcomes: list[Outcome]) -> list[object]:
    successes = [each for each in outcomes if each.success]
    early = [each for each in outcomes if each.was_right_early]
    wrong = sum(not each.is_right for each in successes)
    return [
        len(outcomes),
        sum(each.is_right for each in outcomes),
        len(successes),
        f"{wrong} ({wrong / max(len(successes), 1):.1%})",
        f"{np.mean([each.success for each in early]):.0%}",
        f"{np.median([each.evals_per_variable for each in outcomes]):,.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="also picks the instances and the data")
    parser.add_argument("--workers", type=int, default=2)
    names = [*SUITES, CONSTRAINED]
    parser.add_argument("--suites", nargs="+", choices=names, default=names)
    options = parser.parse_args()
    rows = {}
    with ProcessPoolExecutor(options.workers) as pool:
        for suite, form in product((s for s in SUITES if s in options.suites), FORMS):
            indices = range(len(cases(suite, options.seed)))
            task = partial(attempt, suite, form, options.seed)
            rows[f"{suite}, {form}"] = list(pool.map(task, indices))
        if CONSTRAINED in options.suites:
            runs = product(cec2006.NUMBERS, range(3 * options.seed + 1, 3 * options.seed + 4))
            rows[CONSTRAINED] = list(pool.map(attempt_constrained, *zip(*runs, strict=True)))
    rows["all"] = [outcome for outcomes in rows.values() for outcome in outcomes]
    header = [
        "",
        "runs",
        "right",
        "successes",
        "wrong ones",
        "reported, if right early",
        "evals / D",
    ]
    print_table("Default runs", header, ([name, *summary(each)] for name, each in rows.items()))
    print("\nWrong successes:", *(o.name for o in rows["all"] if o.success and not o.is_right))


if __name__ == "__main__":
    main()
