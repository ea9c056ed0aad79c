"""BBOB's functions behind two curved constraints: python -m bench.fenced [--dim 5]

CEC 2006 is mostly smooth, and rewards local search. These problems keep BBOB's ruggedness, and come
rough and with integers too. Both constraints are balls whose surfaces meet at BBOB's optimum. The
objective gains a multiple of the room left in each, so that it falls further outside, and the least
feasible value is BBOB's own.
"""

import argparse
from itertools import product

import cocoex
import numpy as np

import cde

from .timing import print_table

TARGETS = np.logspace(2, -6, 41)
FORMS = ("smooth", "rough", "integers")
RUGGED = (3, 4, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24)


def share_reached(form: str, number: int, dim: int, budget: int, instance: int) -> float:
    source = cocoex.BareProblem("bbob", number, dim, instance)
    optimum, rng = np.array(source.best_parameter()), np.random.default_rng([number, instance])
    centres = optimum + rng.normal(0, 1, dim) + rng.normal(0, 1, (2, dim))
    radii = ((optimum - centres) ** 2).sum(axis=1)
    whole = np.arange(dim) < (dim // 2 if form == "integers" else 0)
    offset = np.where(whole, optimum - np.round(optimum), 0)

    def room(x: np.ndarray) -> np.ndarray:
        return radii - ((x[:, None] + offset - centres) ** 2).sum(axis=2)

    def error(x: np.ndarray) -> np.ndarray:
        values = np.array([source(row) for row in x + offset]) - source.best_value()
        return values + room(x).sum(axis=1)

    def fun(x: np.ndarray) -> np.ndarray:
        values = error(x) + 10
        return values.astype(np.float32) if form == "rough" else values

    bounds = [cde.Integer(-5, 5) if is_whole else (-5, 5) for is_whole in whole]
    options = {"vectorized": True, "max_evals": budget, "seed": instance}
    result = cde.minimize(fun, bounds, constraints=cde.Constraint(room, 0, np.inf), **options)
    return float((error(result.x[None]) <= TARGETS).mean()) * (result.constraint_violation == 0)


def scores(form: str, dim: int, budget_per_dim: int, instances: range) -> np.ndarray:
    """One for each function."""
    shares = [
        share_reached(form, number, dim, budget_per_dim * dim, instance)
        for number, instance in product(range(1, 25), instances)
    ]
    return np.reshape(shares, (24, -1)).mean(axis=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dim", type=int, default=5)
    parser.add_argument("--instances", type=int, nargs=2, default=[6, 10], metavar=("FROM", "TO"))
    parser.add_argument("--budgets", type=int, nargs="+", default=[1000, 10_000], help="times D")
    options = parser.parse_args()
    instances, rows = range(options.instances[0], options.instances[1] + 1), []
    for budget in options.budgets:
        found = {form: scores(form, options.dim, budget, instances) for form in FORMS}
        rugged = found["smooth"][np.subtract(RUGGED, 1)]
        rows.append([f"{budget:,} D", *(f"{s.mean():.3f}" for s in (*found.values(), rugged))])
    print_table("The share of targets from 1e2 to 1e-6", ["", "all", *FORMS[1:], "rugged"], rows)


if __name__ == "__main__":
    main()
