"""What each method costs around a cheap objective: python -m bench.overhead"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

import cde
from cde.methods._registry import METHODS

from . import peers
from .floor import objective_alone
from .speed import FUNCTIONS
from .timing import nanoseconds_per_evaluation, print_costs, print_machine, print_table

DIM, BUDGET, ROUNDS, PASSES = 30, 300_000, 7, 4
BOUNDS = [peers.BOXES["rosenbrock"]] * DIM
OPTIONS = {"max_evals": BUDGET, "ftol": 0, "xtol": 0}


class CountedRosenbrock:
    """One compiled function behind a Python call on batches, which is all that minionpy takes."""

    def __init__(self) -> None:
        self.count = 0

    def __call__(self, points: ArrayLike) -> np.ndarray:
        values = cde.functions.rosenbrock(points)
        self.count += len(values)
        return values


def built_in(method: cde.Method, function: str, seed: int) -> int:
    fun, bounds = getattr(cde.functions, function), [peers.BOXES[function]] * DIM
    return method.minimize(fun, bounds, seed=seed, **OPTIONS).nfev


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


def report_own_costs() -> None:
    """A method's own cost is its time less that of the objective alone.

    A difference magnifies noise, so both are timed in several passes, and keep their best.
    """
    for function in FUNCTIONS:
        runs = {kind.__name__: partial(built_in, kind(), function) for kind in METHODS.values()}
        passes = [
            nanoseconds_per_evaluation(runs, ROUNDS) | {"alone": objective_alone(function, DIM)}
            for _ in range(PASSES)
        ]
        costs = {name: min(times[name] for times in passes) for name in runs}
        alone = min(times["alone"] for times in passes)
        rows = [
            [
                name,
                f"{cost:.0f}",
                f"{cost / costs['DE']:.2f}x",
                f"{cost - alone:.0f}",
                f"{(cost - alone) / (costs['DE'] - alone):.2f}x",
            ]
            for name, cost in costs.items()
        ]
        title = f"Built-in {function}, which takes {alone:.0f} ns alone"
        print_table(title, ["", "ns per evaluation", "over DE", "own ns", "over DE's own"], rows)


def report_peers() -> None:
    for name, peer in (("LSHADE", peers.genoxide_lshade), ("JDE", peers.pygmo_jde)):
        runs = {
            name: partial(built_in, getattr(cde, name)(), "rosenbrock"),
            peer.__name__: partial(peer, DIM, BUDGET),
        }
        print_costs("Built-in rosenbrock", nanoseconds_per_evaluation(runs, ROUNDS), runs, name)
    batched = {
        name: partial(in_batches, getattr(cde, name)()) for name in ("Auto", "LSHADE", "JSO")
    }
    for algorithm in ("LSHADE", "jSO", "ARRDE"):
        batched[f"minionpy {algorithm}"] = partial(with_minionpy, algorithm)
    costs = nanoseconds_per_evaluation(batched, 3)
    print_costs("Through a Python function of batches", costs, batched, "LSHADE")


def main() -> None:
    print_machine()
    print(f"D = {DIM}, {BUDGET:,} evaluations, best of {ROUNDS}")
    report_own_costs()
    report_peers()


if __name__ == "__main__":
    main()
