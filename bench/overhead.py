"""What each method costs around a cheap objective: python -m bench.overhead"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

import cde
from cde.methods._registry import METHODS

from .timing import nanoseconds_per_evaluation, print_machine, print_table

DIM, BUDGET, ROUNDS = 30, 300_000, 3
BOUNDS = [(-5.0, 5.0)] * DIM
OPTIONS = {"max_evals": BUDGET, "ftol": 0, "xtol": 0}


class CountedRosenbrock:
    """One compiled function behind a Python call on batches, which is all that minionpy takes."""

    def __init__(self) -> None:
        self.count = 0

    def __call__(self, points: ArrayLike) -> np.ndarray:
        values = cde.functions.rosenbrock(points)
        self.count += len(values)
        return values


def built_in(method: cde.Method, seed: int) -> int:
    return method.minimize(cde.functions.rosenbrock, BOUNDS, seed=seed, **OPTIONS).nfev


def in_batches(method: cde.Method, seed: int) -> int:
    return method.minimize(CountedRosenbrock(), BOUNDS, vectorized=True, seed=seed, **OPTIONS).nfev


def with_minionpy(algorithm: str, seed: int) -> int:
    import minionpy

    fun = CountedRosenbrock()
    minionpy.Minimizer(
        func=lambda points: fun(points).tolist(),
        bounds=BOUNDS,
        x0=None,
        algo=algorithm,
        maxevals=BUDGET,
        seed=seed,
    ).optimize()
    return fun.count


def report(title: str, costs: dict[str, float], names: list[str], unit: str) -> None:
    rows = [
        [name, f"{costs[name]:.0f}", f"{costs[name] / costs[unit]:.2f}x"]
        if name in costs
        else [name, "-", "skipped: not installed"]
        for name in names
    ]
    print_table(title, ["", "ns per evaluation", f"over {unit}"], rows)


def main() -> None:
    print_machine()
    print(f"Rosenbrock, D = {DIM}, {BUDGET:,} evaluations, best of {ROUNDS}")
    compiled = {kind.__name__: partial(built_in, kind()) for kind in METHODS.values()}
    report("Built in", nanoseconds_per_evaluation(compiled, ROUNDS), list(compiled), "DE")
    batched = {
        name: partial(in_batches, getattr(cde, name)()) for name in ("Auto", "LSHADE", "JSO")
    }
    for algorithm in ("LSHADE", "jSO", "ARRDE"):
        batched[f"minionpy {algorithm}"] = partial(with_minionpy, algorithm)
    costs = nanoseconds_per_evaluation(batched, ROUNDS)
    report("Through a Python function of batches", costs, list(batched), "Auto")


if __name__ == "__main__":
    main()
