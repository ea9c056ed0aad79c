"""What a second core gains a compiled objective: python -m bench.islands

Two runs that share nothing, each on its own thread, show what the machine can give.
"""

import argparse
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from typing import Any

import numba

import cde

from .bbob_scores import score, with_cde
from .timing import nanoseconds_per_evaluation, print_machine, print_table

ROUNDS = 25  # both cores must be quiet for a whole round
FULL_BUDGET: dict[str, Any] = {"ftol": 0, "xtol": 0}


def search(method: cde.Method, dim: int, budget: int, workers: int, seed: int) -> int:
    fun, options = cde.functions.rastrigin, {"max_evals": budget, "workers": workers, "seed": seed}
    return method.minimize(fun, fun.bounds(dim), **options, **FULL_BUDGET).nfev


def two_runs(dim: int, budget: int, threads: int, seed: int) -> int:
    half = partial(search, cde.DE(), dim, budget // 2, 1)
    if threads == 1:
        return half(seed) + half(seed + 1)
    with ThreadPoolExecutor(threads) as pool:
        return sum(pool.map(half, (seed, seed + 1)))


def report_islands() -> None:
    rows = []
    for dim, budget in ((10, 20_000), (10, 200_000), (10, 10**7), (30, 600_000), (30, 4 * 10**6)):
        contenders = {}
        for n in (1, 2):
            contenders[f"islands {n}"] = partial(search, cde.Islands(cde.DE(), 2), dim, budget, n)
            contenders[f"runs {n}"] = partial(two_runs, dim, budget, n)
        costs = nanoseconds_per_evaluation(contenders, ROUNDS)
        ours, most = (costs[f"{name} 1"] / costs[f"{name} 2"] for name in ("islands", "runs"))
        alone = f"{costs['islands 1'] * budget / 1e6:.1f}"
        rows.append(
            [dim, f"{budget:,}", alone, f"{ours:.2f}x", f"{most:.2f}x", f"{ours / most:.0%}"]
        )
    header = ["D", "evaluations", "ms on one core", "gain", "of two runs", "share"]
    print_table("Islands(DE(), 2) on Rastrigin, with workers=2", header, rows)


@numba.njit
def laboured(x: Any, steps: int) -> float:
    total = 0.0
    for k in range(steps):
        total += (x[k % len(x)] - 1) ** 2
    return total


def shared(method: cde.Method, steps: int, workers: int, seed: int) -> int:
    options = {"args": (steps,), "max_evals": 30_000_000 // (steps + 100), "workers": workers}
    return method.minimize(laboured, [(-5, 5)] * 10, seed=seed, **options, **FULL_BUDGET).nfev


def report_batches() -> None:
    rows = []
    for steps in (10, 300, 1000, 3000, 10_000, 30_000):
        row = []
        for method in (cde.DE(), cde.Auto()):
            contenders = {str(n): partial(shared, method, steps, n) for n in (1, 2)}
            costs = nanoseconds_per_evaluation(contenders, ROUNDS)
            row.append(f"{costs['2'] / costs['1']:.2f}x")
        rows.append([f"{costs['1']:,.0f}", *row])
    header = ["ns per evaluation", "DE", "Auto"]
    print_table("One population: the time with workers=2, over that on one core", header, rows)


def report_scores() -> None:
    cells = list(product((1000, 10_000), (5, 10)))
    rows = []
    for method in (cde.DE(), cde.LSHADE(), cde.Auto()):
        for count in (1, 2, 4):
            solver = partial(with_cde, cde.Islands(method, count))
            scores = [score(solver, dim, budget) for budget, dim in cells]
            rows.append([f"{type(method).__name__} x {count}", *(f"{s:.3f}" for s in scores)])
    print_table("BBOB scores", ["", *(f"{budget:,}; {dim}" for budget, dim in cells)], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scores", action="store_true", help="on BBOB, in place of the times")
    options = parser.parse_args()
    print_machine()
    if options.scores:
        report_scores()
    else:
        report_islands()
        report_batches()


if __name__ == "__main__":
    main()
