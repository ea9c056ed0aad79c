"""Can cde.differential_evolution be told from SciPy's? python -m bench.dropin_statistics

Both run with SciPy's defaults and no polish. For each strategy and problem, Fisher's test compares
how often the minimum is found, and the Mann-Whitney test the evaluations. Holm's method allows for
the number of tests. The exit status is 1 if any differ at the 5% level.
"""

import argparse
import math
import shelve
from collections.abc import Callable, Iterable, MutableMapping
from contextlib import nullcontext
from typing import Any, NamedTuple

import numpy as np
import scipy
from scipy import optimize, stats

import cde
from cde import functions
from cde._scipy.settings import STRATEGIES

from .engineering import DESIGNS, Design
from .timing import print_table

LEVEL = 0.05
CLOSE = 0.01  # of the minimum's size, like SciPy's tol


class Problem(NamedTuple):
    func: Callable[[np.ndarray], float]
    bounds: list[tuple[float, float]]
    minimum: float
    options: dict[str, Any]


def lifted(function: Any, dim: int) -> Problem:
    """With a minimum of 1, so that `tol` ends the run."""
    lift = 1 - function.minimum(dim)
    return Problem(lambda x: function(x) + lift, function.bounds(dim), 1.0, {})


def from_suite(name: str) -> Problem:
    (found,) = (each for each in functions.suite("ali50") if each.name == name)
    return Problem(found.fun, found.bounds, found.f_min, {})


def constrained(design: Design) -> Problem:
    """A choice among evenly spaced numbers becomes an integer times their step."""
    rows, steps, integrality = [], [], []
    for row in design.bounds.values():
        is_choice, is_integer = isinstance(row, cde.Choice), isinstance(row, cde.Integer)
        rows.append(
            (1, len(row.options)) if is_choice else (row.low, row.high) if is_integer else row
        )
        steps.append(row.options[0] if is_choice else 1.0)
        integrality.append(is_choice or is_integer)
    limits = optimize.NonlinearConstraint(lambda x: design.limits(*x * steps)[0], -np.inf, 0)
    options = {"constraints": limits, "integrality": integrality}
    return Problem(lambda x: design.cost(*x * steps), rows, design.best_cost, options)


PROBLEMS = {
    "sphere": lifted(functions.sphere, 3),
    "rosenbrock": lifted(functions.rosenbrock, 2),
    "rastrigin": lifted(functions.rastrigin, 2),
    "ackley": lifted(functions.ackley, 2),
    "griewank": lifted(functions.griewank, 2),
    "schwefel 2.26": lifted(functions.schwefel_2_26, 2),
    "goldstein-price": from_suite("GP"),
    "hartmann 3": from_suite("H3"),
    "multi-gaussian": from_suite("MGP"),
    "shekel 5": from_suite("S5"),
}


# At a minimum of 0 a relative test is met only through rounding, which differs between the two.
AT_ZERO = {
    "sphere at 0": Problem(lambda x: x.dot(x), [(-5, 5)] * 2, 0.0, {}),
    "rosenbrock at 0": Problem(optimize.rosen, [(-30, 30)] * 2, 0.0, {}),
}


def crescent(x: np.ndarray) -> list[float]:
    return [100 - (x[0] - 5) ** 2 - (x[1] - 5) ** 2, (x[0] - 6) ** 2 + (x[1] - 5) ** 2 - 82.81]


def exchanger(x: np.ndarray) -> list[float]:
    return [
        0.0025 * (x[3] + x[5]) - 1,
        0.0025 * (x[4] + x[6] - x[3]) - 1,
        0.01 * (x[7] - x[4]) - 1,
        833.33252 * x[3] + 100 * x[0] - x[0] * x[5] - 83333.333,
        1250 * (x[4] - x[3]) + x[1] * (x[3] - x[6]),
        1_250_000 - 2500 * x[4] + x[2] * (x[4] - x[7]),
    ]


def _at_most_0(limits: Callable[[np.ndarray], list[float]]) -> dict[str, Any]:
    return {"constraints": optimize.NonlinearConstraint(limits, -np.inf, 0)}


# Two infeasible points are ranked differently, which matters most where few points are feasible,
# as in g06 and g10 (Michalewicz and Schoenauer, 1996).
CONSTRAINED = {name: constrained(design) for name, design in DESIGNS.items()} | {
    "g06": Problem(
        lambda x: (x[0] - 10) ** 3 + (x[1] - 20) ** 3,
        [(13, 100), (0, 100)],
        -6961.81388,
        _at_most_0(crescent),
    ),
    "g10": Problem(
        lambda x: x[0] + x[1] + x[2],
        [(100, 10_000)] + [(1000, 10_000)] * 2 + [(10, 1000)] * 5,
        7049.248,
        _at_most_0(exchanger),
    ),
}

EXTRA = {"constrained": CONSTRAINED, "zero": AT_ZERO}


class Sample(NamedTuple):
    solved: int
    nfev: list[int]


def sample(solver: Callable[..., Any], problem: Problem, seeds: int, **options: Any) -> Sample:
    results = [
        solver(problem.func, problem.bounds, rng=seed, polish=False, **problem.options, **options)
        for seed in range(seeds)
    ]
    goal = problem.minimum + max(CLOSE * abs(problem.minimum), 1e-20)
    return Sample(sum(each.fun <= goal for each in results), [each.nfev for each in results])


class Cell(NamedTuple):
    strategy: str
    problem: str
    ours: Sample
    theirs: Sample

    def p_solved(self, alternative: str = "two-sided") -> float:
        table = [[each.solved, len(each.nfev) - each.solved] for each in (self.ours, self.theirs)]
        return stats.fisher_exact(table, alternative).pvalue

    def p_nfev(self) -> float:
        return stats.mannwhitneyu(self.ours.nfev, self.theirs.nfev).pvalue

    def nfev_ratio(self) -> float:
        return stats.gmean(self.ours.nfev) / stats.gmean(self.theirs.nfev)


def measure(
    strategies: Iterable[str],
    problems: dict[str, Problem],
    seeds: int,
    updating: str = "immediate",
    known: MutableMapping[str, Any] | None = None,
) -> list[Cell]:
    """`known` keeps SciPy's samples, which take nearly all of the time."""
    known, cells = {} if known is None else known, []
    for strategy in strategies:
        for name, problem in problems.items():
            options = {"strategy": strategy, "updating": updating}
            key = repr((scipy.__version__, name, seeds, options))
            if key not in known:
                known[key] = [*sample(optimize.differential_evolution, problem, seeds, **options)]
            ours = sample(cde.differential_evolution, problem, seeds, **options)
            cells.append(Cell(strategy, name, ours, Sample(*known[key])))
    return cells


def least_corrected(p_values: list[float]) -> float:
    """Holm's method rejects nothing unless this, which is also Bonferroni's, is below the level."""
    return min(len(p_values) * min(p_values), 1)


def both_tests(cells: list[Cell]) -> list[float]:
    return [p for cell in cells for p in (cell.p_solved(), cell.p_nfev())]


def report(title: str, cells: list[Cell], by: str) -> None:
    rows = []
    for name in dict.fromkeys(getattr(cell, by) for cell in cells):
        group = [cell for cell in cells if getattr(cell, by) == name]
        rows.append(
            [
                name,
                sum(len(cell.ours.nfev) for cell in group),
                sum(cell.ours.solved for cell in group),
                sum(cell.theirs.solved for cell in group),
                f"{math.prod(cell.nfev_ratio() for cell in group) ** (1 / len(group)):.3f}",
                f"{min(cell.p_solved() for cell in group):.2g}",
                f"{min(cell.p_nfev() for cell in group):.2g}",
            ]
        )
    header = [by, "runs", "cde solved", "SciPy solved", "nfev ratio", "least p: solved", "nfev"]
    print_table(title, header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=50)
    parser.add_argument("--updating", default="immediate", choices=["immediate", "deferred"])
    parser.add_argument("--cache", help="a file that keeps SciPy's runs for the next time")
    parser.add_argument(
        "--only",
        choices=list(EXTRA),
        help="instead, test that best1bin solves these problems no less often",
    )
    options = parser.parse_args()
    with shelve.open(options.cache) if options.cache else nullcontext() as known:
        work = (["best1bin"], EXTRA[options.only]) if options.only else (STRATEGIES, PROBLEMS)
        cells = measure(*work, options.seeds, options.updating, known)
    report("By problem (p before correction)", cells, "problem")
    if options.only:
        p_values = [cell.p_solved("less") for cell in cells]
    else:
        report("By strategy (p before correction)", cells, "strategy")
        p_values = both_tests(cells)
    p = least_corrected(p_values)
    print(f"\nThe least of {len(p_values)} p-values after Holm's correction: {p:.2g}")
    raise SystemExit(int(p < LEVEL))


if __name__ == "__main__":
    main()
