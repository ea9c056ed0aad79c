"""Scores methods and peers on the 24 noiseless BBOB functions: python -m bench.bbob_scores"""

import argparse
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import cde

from .outside import add_folder_argument, load_check
from .timing import print_machine

OURS = {"cde.Auto": cde.Auto(), "cde.LSHADE": cde.LSHADE(), "cde.JSO": cde.JSO()}
# minionpy puts a stray coordinate at a random place, and these match that more closely.
OURS |= {f"cde.{k.__name__}-redraw": k(repair="redraw") for k in (cde.LSHADE, cde.JSO)}
INSTANCES = range(6, 11)  # Auto was designed on 1 to 5


def with_cde(method: cde.Method, fun: Callable[..., Any], dim: int, budget: int, seed: int) -> None:
    method.minimize(fun, [(-5, 5)] * dim, max_evals=budget, seed=seed, vectorized=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", help="default: all, which takes about an hour")
    parser.add_argument("--dims", type=int, nargs="+", default=[5, 10, 20])
    parser.add_argument("--budgets", type=int, nargs="+", default=[1000, 10_000], help="times D")
    add_folder_argument(parser)
    options = parser.parse_args()
    bbob = load_check(options.references, "bbob")
    solvers = {name: partial(with_cde, method) for name, method in OURS.items()} | bbob.PEERS
    cells = list(product(options.budgets, options.dims))

    print_machine()
    print(f"{'budget x D':18}", *(f"{f'{budget} x {dim}':>11}" for budget, dim in cells))
    for name in options.solvers or solvers:
        try:
            scores = [bbob.score(solvers[name], dim, budget, INSTANCES) for budget, dim in cells]
        except ImportError as error:
            print(f"{name:18} skipped: {error}")
        else:
            print(f"{name:18}", *(f"{score:11.3f}" for score in scores), flush=True)


if __name__ == "__main__":
    main()
