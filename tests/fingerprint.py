"""Prints the instruction set in use, and a digest of runs that reach every kernel."""

import hashlib
from itertools import product
from typing import get_args, get_type_hints

import cde
from cde.methods._registry import METHODS


def runs():
    choices = get_type_hints(cde.DE)
    names = ("strategy", "crossover", "repair", "updating")
    bounds = [(-3, 4)] * 11
    for values in product(*(get_args(choices[name]) for name in names)):
        method = cde.DE(F=(0.3, 1.5), population_size=13, **dict(zip(names, values, strict=True)))
        yield method.minimize(cde.functions.rastrigin, bounds, max_evals=400, seed=1)
    methods = [kind() for kind in METHODS.values()] + [cde.WMWCDE.literal(), cde.GDE.literal()]
    for method, dim in product(methods, (2, 5, 17)):
        for problem in cde.functions.suite("yao13", dim) + cde.functions.suite("wmwc8", dim):
            yield method.minimize(problem.fun, problem.bounds, max_evals=2345, seed=dim)


if __name__ == "__main__":
    digest = hashlib.sha256()
    for result in runs():
        digest.update(result.population.tobytes() + result.population_values.tobytes())
        digest.update(f"{result.nfev} {result.out_of_bounds} {result.status}".encode())
    print(cde.simd(), digest.hexdigest())
