"""Times the five papers' methods beside their NumPy twins on yao13: python -m bench.papers"""

import argparse
from functools import partial
from statistics import geometric_mean

import cde

from . import numpy_functions, twins
from .timing import nanoseconds_per_evaluation, print_machine, print_table

DIM = 30
PAIRS = {
    "WMWCDE": (cde.WMWCDE(population_size=100, local_finish=False), twins.wmwc),
    "HDE": (cde.HDE(population_size=50), twins.hde),
    "ConvexDE": (cde.ConvexDE(population_size=100), twins.convex_de),
    "GDE": (cde.GDE(population_size=100), twins.gde),
    "DEPC": (cde.DEPC(population_size=10 * DIM), twins.depc),
}


def speed_up(name: str, problem: cde.Problem, budget: int, rounds: int) -> float:
    method, twin = PAIRS[name]
    ours = partial(method.minimize, problem.fun, problem.bounds, max_evals=budget, ftol=0, xtol=0)
    theirs = partial(twin, getattr(numpy_functions, problem.name), problem.bounds, max_evals=budget)
    costs = nanoseconds_per_evaluation(
        {"cde": lambda seed: ours(seed=seed).nfev, "NumPy": lambda seed: theirs(seed=seed).nfev},
        rounds,
    )
    return costs["NumPy"] / costs["cde"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--max-evals", type=int, default=100_000)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    print_machine()
    problems = cde.functions.suite("yao13", DIM)
    ratios = [[speed_up(n, p, options.max_evals, options.rounds) for n in PAIRS] for p in problems]
    ratios.append([geometric_mean(column) for column in zip(*ratios, strict=True)])
    labels = [*(problem.name for problem in problems), "geometric mean"]
    print_table(
        f"The twin's time over cde's: D = {DIM}, {options.max_evals:,} evaluations",
        ["", *PAIRS],
        ([label, *(f"{r:.1f}x" for r in row)] for label, row in zip(labels, ratios, strict=True)),
    )


if __name__ == "__main__":
    main()
