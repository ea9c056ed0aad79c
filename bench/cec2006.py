"""The constrained problems of CEC 2006, from pygmo: python -m bench.cec2006 [--seeds 1 3]

A run is solved if its point is feasible, with equalities met to 1e-4, and at most 1e-4 above the
best known value. g20 has no known feasible point, and the contest's winner never solved g22, so
both are left out. Further rows multiply each problem's first constraint, and its tolerance.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pygmo

import cde

from .numpy_functions import Array
from .timing import print_table

NUMBERS = [*range(1, 20), 21, 23, 24]
SLACK = 1e-4


class Verdict(NamedTuple):
    name: str
    result: cde.Result
    limit: float  # of the value
    is_right: bool


def solve(budget: int, factor: float, number: int, seed: int) -> Verdict:
    source = pygmo.cec2006(number)
    problem = pygmo.problem(source)
    is_equality = np.arange(problem.get_nc()) < problem.get_nec()
    factors = np.append(factor, np.ones(len(is_equality) - 1))

    def fun(points: Array) -> tuple[Array, Array]:
        rows = np.array([problem.fitness(point) for point in points])
        return rows[:, 0], factors * rows[:, 1:]

    lower, tol = np.where(is_equality, 0, -np.inf), SLACK * is_equality * factors
    result = cde.minimize(
        fun,
        np.transpose(problem.get_bounds()),
        constraints=cde.ReturnedConstraint(lower, 0, tol),
        vectorized=True,
        max_evals=budget,
        seed=seed,
    )
    limit = problem.fitness(source.best_known())[0] + SLACK
    value, *g = problem.fitness(result.x)
    is_feasible = np.where(is_equality, np.abs(g) <= SLACK, np.less_equal(g, 0)).all()
    return Verdict(f"g{number:02}", result, limit, bool(is_feasible and value <= limit))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=[1, 3], metavar=("FROM", "TO"))
    parser.add_argument("--budgets", type=int, nargs="+", default=[5000, 50_000])
    options = parser.parse_args()
    runs = list(product(NUMBERS, range(options.seeds[0], options.seeds[1] + 1)))
    rows = []
    with ProcessPoolExecutor() as pool:
        for budget, factor in product(options.budgets, (1, 1e6, 1e-6)):
            verdicts = list(pool.map(partial(solve, budget, factor), *zip(*runs, strict=True)))
            claims = [each.is_right for each in verdicts if each.result.success]
            missed = sorted({each.name for each in verdicts if not each.is_right})
            share = f"{np.mean([each.is_right for each in verdicts]):.3f}"
            counts = len(claims), claims.count(False)
            rows.append([f"{budget:,}", f"{factor:g}", share, *counts, " ".join(missed)])
    header = ["evaluations", "factor", "solved", "successes", "wrong ones", "missed"]
    print_table(f"{len(runs)} runs in each row", header, rows)


if __name__ == "__main__":
    main()
