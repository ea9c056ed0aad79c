"""Times a user's numba objective, beside genoxide and on two threads: python -m bench.embedding"""

import argparse
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numba
import numpy as np

import cde

from . import peers
from .speed import MEMBERS, with_cde, with_peer
from .timing import nanoseconds_per_evaluation, print_machine, print_table

DIM = 30
METHOD = cde.DE(population_size=MEMBERS)


@numba.njit
def rosenbrock(x):
    total = 0.0
    for j in range(len(x) - 1):
        total += 100 * (x[j + 1] - x[j] ** 2) ** 2 + (1 - x[j]) ** 2
    return total


def with_numba(generations: int, seed: int) -> int:
    bounds = [peers.BOXES["rosenbrock"]] * DIM
    options = {"max_generations": generations, "ftol": 0, "xtol": 0, "seed": seed}
    return METHOD.minimize(rosenbrock, bounds, **options).nfev


def side_by_side(pool: Executor, count: int, generations: int, seed: int) -> int:
    return sum(pool.map(with_numba, [generations] * count, [seed] * count))


def report(title: str, costs: dict[str, float], baseline: str) -> None:
    rows = [
        [name, f"{cost:.1f}", f"{costs[baseline] / cost:.2f}x" if baseline in costs else "-"]
        for name, cost in costs.items()
    ]
    print_table(title, ["", "ns per evaluation", f"speed against {baseline}"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generations", type=int, default=2000)
    parser.add_argument("--rounds", type=int, default=15)
    options = parser.parse_args()
    generations, rounds = options.generations, options.rounds
    print_machine()
    print(f"DE/rand/1/bin, {MEMBERS} members, {generations} generations, best of {rounds}")

    point = np.linspace(-2, 3, DIM)
    np.testing.assert_allclose(rosenbrock(point), cde.functions.rosenbrock(point))
    with_numba(1, 0)  # compiles the wrapper
    objectives = {
        "cde, numba objective": partial(with_numba, generations),
        "cde, built-in": partial(with_cde, METHOD, "rosenbrock", DIM, generations),
        "genoxide": partial(with_peer, "genoxide", "rosenbrock", DIM, MEMBERS, generations),
    }
    report(f"Rosenbrock, D = {DIM}", nanoseconds_per_evaluation(objectives, rounds), "genoxide")

    # Processes share nothing, so they show what the machine's two cores can give at this moment.
    with ProcessPoolExecutor(2) as processes, ThreadPoolExecutor(2) as threads:
        parallel = {
            "two processes": partial(side_by_side, processes, 2, 10 * generations),
            "two threads": partial(side_by_side, threads, 2, 10 * generations),
            "one thread": partial(side_by_side, threads, 1, 10 * generations),
        }
        report("A run on each", nanoseconds_per_evaluation(parallel, rounds), "one thread")


if __name__ == "__main__":
    main()
