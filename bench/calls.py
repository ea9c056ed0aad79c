"""What Python costs: for each evaluation, each call and the import: python -m bench.calls"""

import os
import subprocess
import sys
import tempfile
import timeit
from functools import partial
from typing import Any

import cde

from . import peers
from .speed import MEMBERS, with_cde
from .timing import nanoseconds_per_evaluation, print_costs, print_machine, print_table

DIM, GENERATIONS, ROUNDS = 30, 200, 7
BOUNDS = [(-5, 5)] * DIM
_IMPORT = """
import time
began = time.perf_counter()
import numpy
middle = time.perf_counter()
{statement}
print(middle - began, time.perf_counter() - middle)
"""


def trivial(x: Any) -> float:
    return float(x[0])


def around_trivial(seed: int) -> int:
    method, options = cde.DE(population_size=MEMBERS), {"ftol": 0, "xtol": 0, "seed": seed}
    return method.minimize(trivial, BOUNDS, max_generations=GENERATIONS, **options).nfev


def report_evaluations() -> None:
    contenders = {"cde": around_trivial} | {
        name: partial(adapter, trivial, BOUNDS, MEMBERS, GENERATIONS)
        for name, adapter in peers.ON_PYTHON.items()
    }
    costs = nanoseconds_per_evaluation(contenders, ROUNDS)
    print_costs(f"Around float(x[0]) at D = {DIM}, its own time included", costs, contenders, "cde")


def report_calls() -> None:
    """A call that evaluates one point does all but the search."""
    classic = cde.DE(population_size=MEMBERS)
    search = partial(with_cde, classic, "rosenbrock", DIM, 3000)
    evaluation = nanoseconds_per_evaluation({"DE": search}, ROUNDS)["DE"]
    rows = []
    for method in (classic, cde.Auto(), cde.WMWCDE()):
        call = partial(method.minimize, cde.functions.rosenbrock, BOUNDS, max_evals=1)
        seconds = min(timeit.repeat(call, number=100, repeat=20)) / 100
        rows.append(
            [type(method).__name__, f"{1e6 * seconds:.0f}", f"{1e9 * seconds / evaluation:.0f}"]
        )
    header = ["", "microseconds", f"in evaluations of {evaluation:.0f} ns"]
    print_table(f"The fixed cost of minimize at D = {DIM}", header, rows)


def report_imports() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as cache:
        # With bytecode, as pip leaves it.
        variables = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        for statement in ("import cde", "from cde import minimize", "from cde import *"):
            command = [sys.executable, "-c", _IMPORT.format(statement=statement)]
            runs = [subprocess.check_output(command, env=variables).split() for _ in range(12)]
            numpy, ours = (min(map(float, column)) for column in zip(*runs, strict=True))
            rows.append(
                [statement, f"{1e3 * numpy:.0f}", f"{1e3 * ours:.1f}", f"{ours / numpy:.0%}"]
            )
    print_table("Milliseconds to import", ["", "numpy", "then cde", "adds"], rows)


def main() -> None:
    print_machine()
    report_evaluations()
    report_calls()
    report_imports()


if __name__ == "__main__":
    main()
