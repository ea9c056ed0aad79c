"""Scores the default method on each class of problem: python -m bench.classes [CLASS ...]

Run it before and after a change to `Auto`. Differences of up to 0.03 are noise.
"""

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import cde

from .outside import add_folder_argument, load_check
from .timing import print_table


def in_box(fun: Any, dim: int, budget: int, seed: int, **options: Any) -> cde.Result:
    box = [(-5, 5)] * dim
    return cde.minimize(fun, box, max_evals=budget, seed=seed, vectorized=True, **options)


def under_noise(fun: Any, dim: int, budget: int, seed: int) -> tuple[Any, float, bool]:
    result = in_box(fun, dim, budget, seed, noisy=True)
    return result.x, result.fun, result.success


def with_integers(fun: Any, budget: int, seed: int) -> cde.Result:
    whole, real = fun.bounds[: fun.integers].astype(int), fun.bounds[fun.integers :]
    bounds = [*(cde.Integer(*ends) for ends in whole), *real]
    return cde.minimize(fun, bounds, max_evals=budget, seed=seed, vectorized=True)


class Cell(NamedTuple):
    label: str
    script: str
    solver: Callable[..., Any] | None  # None for the script's own adapter
    arguments: tuple[Any, ...]


def cells() -> Iterator[Cell]:
    for dim, budget in product((5, 10), (1000, 10_000)):
        yield Cell(f"BBOB, D = {dim}, {budget:,} D", "bbob", in_box, (dim, budget))
    for kind, dim, budget in product(("smooth", "rough"), (5, 10), (20, 100)):
        arguments = dim, budget, kind == "rough"
        yield Cell(f"{kind}, D = {dim}, {budget} D", "few_evals", in_box, arguments)
    for noise, dim in product(("additive", "multiplicative"), (5, 10)):
        yield Cell(f"{noise} noise, D = {dim}, 1,000 D", "noisy", under_noise, (noise, dim, 1000))
    for dim in (5, 10):
        yield Cell(f"integers, D = {dim}, 1,000 D", "mixint", with_integers, (dim, 1000))
    for budget in (5000, 50_000):
        yield Cell(f"constraints, {budget:,}", "constrained", None, (budget,))


def score(folder: Path, cell: Cell) -> float:
    check = load_check(folder, cell.script)
    if cell.solver is None:
        return float(check.verdicts(*cell.arguments)[0].mean())
    return float(check.score(cell.solver, *cell.arguments))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("classes", nargs="*", default=[""], help="parts of the rows' labels")
    add_folder_argument(parser)
    options = parser.parse_args()
    chosen = [cell for cell in cells() if any(part in cell.label for part in options.classes)]
    with ProcessPoolExecutor() as pool:
        scores = pool.map(score, [options.references] * len(chosen), chosen)
        rows = [[cell.label, f"{value:.3f}"] for cell, value in zip(chosen, scores, strict=True)]
    print_table("Scores from 0 to 1", ["", "Auto"], rows)


if __name__ == "__main__":
    main()
