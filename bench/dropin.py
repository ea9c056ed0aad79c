"""cde.differential_evolution against SciPy's, from call to return: python -m bench.dropin

SciPy's defaults, without polish, on a sum of squares in 10 variables. The two stop after different
numbers of evaluations, so the times are summed over the seeds, and also given for each evaluation.
The exit status is 1 if a goal is missed.
"""

import argparse
import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

import cde

from .timing import print_machine, print_table

BOUNDS = [(-5.0, 5.0)] * 10


def bowl(x: np.ndarray) -> float:
    return x.dot(x)


def bowl_of_columns(x: np.ndarray) -> np.ndarray:
    return (x * x).sum(axis=0)


def rosenbrock(x: np.ndarray) -> float:
    total = 0.0
    for u, v in pairwise(x.tolist()):
        total += 100 * (v - u * u) ** 2 + (1 - u) ** 2
    return total


class Case(NamedTuple):
    ours: Any
    theirs: Any
    options: dict[str, Any]
    goal: float | None = None


def compiled_case() -> Case:
    """SciPy cannot call a cfunc, so it gets the same loop under njit."""
    import numba

    @numba.njit("float64(float64[::1])")
    def jitted(x: np.ndarray) -> float:
        total = 0.0
        for value in x:
            total += value * value
        return total

    @numba.cfunc("float64(CPointer(float64), uintp, voidptr)")
    def pointer(x: Any, dim: int, _data: Any) -> float:
        return jitted(numba.carray(x, dim))

    return Case(pointer, jitted, {}, 100)


def cases() -> dict[str, Case]:
    deferred = {"updating": "deferred"}
    plane = optimize.NonlinearConstraint(lambda x: x[0] + x[1], 1, np.inf)
    return {
        "Python function": Case(bowl, bowl, {}, 15),
        "numba cfunc": compiled_case(),
        "deferred": Case(bowl, bowl, deferred),
        "vectorized": Case(bowl_of_columns, bowl_of_columns, deferred | {"vectorized": True}),
        "one constraint": Case(bowl, bowl, {"constraints": plane}),
        "Rosenbrock, a Python loop": Case(rosenbrock, rosenbrock, {}),
    }


def timed(solver: Callable[..., Any], func: Any, **options: Any) -> tuple[float, int]:
    """Seconds, and trials: `nfev` leaves out infeasible points, and may count calls."""
    began = time.perf_counter()
    result = solver(func, BOUNDS, polish=False, **options)
    return time.perf_counter() - began, (result.nit + 1) * len(result.population)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    seeds = parser.parse_args().seeds
    print_machine()
    rows, missed = [], False
    for name, case in cases().items():
        sides = (
            (cde.differential_evolution, case.ours),
            (optimize.differential_evolution, case.theirs),
        )
        for side in sides:
            timed(*side, maxiter=1, **case.options)  # imports
        runs = [[timed(*side, rng=seed, **case.options) for side in sides] for seed in range(seeds)]
        (ours, our_trials), (theirs, their_trials) = np.sum(runs, axis=0)
        missed |= theirs / ours < (case.goal or 0)
        rows.append(
            [
                name,
                f"{1e3 * ours / seeds:.1f}",
                f"{1e3 * theirs / seeds:.0f}",
                f"{theirs / ours:.1f}x",
                f"{theirs / their_trials / (ours / our_trials):.1f}x",
                f"{case.goal}x" if case.goal else "",
            ]
        )
    header = ["", "cde, ms", "SciPy, ms", "faster", "for each trial", "goal"]
    print_table(f"The mean of {seeds} seeds", header, rows)
    raise SystemExit(int(missed))


if __name__ == "__main__":
    main()
