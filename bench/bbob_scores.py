"""Scores methods and peers on the 24 noiseless BBOB functions: python -m bench.bbob_scores"""

import argparse
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np

import cde

from .bbob_peers import PEERS, Box, Fun
from .timing import print_machine

Solver = Callable[[Fun, Box, int, int], None]

OURS = {
    f"cde.{kind.__name__}": kind() for kind in (cde.Auto, cde.LSHADE, cde.JSO, cde.WMWCDE, cde.DE)
}
# minionpy puts a stray coordinate at a random place, and these match that more closely.
OURS |= {f"cde.{k.__name__}-redraw": k(repair="redraw") for k in (cde.LSHADE, cde.JSO)}
OURS["cde.WMWCDE-bare"] = cde.WMWCDE(local_finish=False)
INSTANCES = range(6, 11)  # Auto was designed on 1 to 5


def with_cde(method: cde.Method, fun: Fun, bounds: Box, max_evals: int, seed: int) -> None:
    """As a user would call it. In `compare` itself, a method's convergence test is off."""
    method.minimize(fun, bounds, max_evals=max_evals, seed=seed, vectorized=True)


def restarting(solver: Solver, fun: Fun, bounds: Box, max_evals: int, seed: int) -> None:
    """Gives what is left of the budget to another start, until `compare` ends the run."""
    seeds, used, has_ended = np.random.default_rng(seed), 0, False

    def counted(x: Any) -> Any:
        nonlocal used, has_ended
        try:
            values = fun(x)
        except BaseException:
            has_ended = True  # some peers swallow the exception
            raise
        used += np.size(values)
        return values

    while used < max_evals and not has_ended:
        before = used
        solver(counted, bounds, max_evals - used, int(seeds.integers(1, 2**31 - 100)))
        if used == before:
            return


def score(solver: Solver, dim: int, budget_per_dim: int, workers: int = -1, seed: int = 1) -> float:
    comparison = cde.compare(
        partial(restarting, solver),
        cde.functions.suite("bbob", dim, instances=INSTANCES),
        runs=1,
        seed=seed,
        max_evals=budget_per_dim * dim,
        stop_at_target=True,
        vectorized=True,
        workers=workers,
    )
    return float(comparison.targets_reached.mean())


def main() -> None:
    solvers = {name: partial(with_cde, method) for name, method in OURS.items()} | PEERS
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", help=f"default: {' '.join(solvers)}")
    parser.add_argument("--dims", type=int, nargs="+", default=[5, 10, 20])
    parser.add_argument("--budgets", type=int, nargs="+", default=[1000, 10_000], help="times D")
    parser.add_argument("--workers", type=int, default=-1, help="default: all cores")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if unknown := [name for name in options.solvers if name not in solvers]:
        parser.error(f"there is no solver {unknown[0]}. Pass any of: {' '.join(solvers)}")
    cells = list(product(options.budgets, options.dims))

    print_machine()
    print(f"{'budget x D':18}", *(f"{f'{budget} x {dim}':>11}" for budget, dim in cells))
    for name in options.solvers or solvers:
        cell = partial(score, solvers[name], workers=options.workers, seed=options.seed)
        try:
            scores = [cell(dim, budget) for budget, dim in cells]
        except ImportError as error:
            print(f"{name:18} skipped: {error}")
        else:
            print(f"{name:18}", *(f"{figure:11.3f}" for figure in scores), flush=True)


if __name__ == "__main__":
    main()
