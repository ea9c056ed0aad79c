"""Times the six cells here and in another built checkout: python -m bench.versions PATH

They take turns in pairs of fresh processes, as where its memory lies can move a process's times by
5%. CDE_SIMD chooses the instruction set of both.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from .speed import CELLS, EDGE_CELLS, label_of
from .timing import print_machine, print_table

_SERVER = """
import sys
from functools import partial
import cde
from bench.speed import with_cde
from bench.timing import nanoseconds_per_evaluation
for line in sys.stdin:
    method, function, *sizes = line.split()
    dim, members, generations = map(int, sizes)
    chosen = getattr(cde, method)(population_size=members)
    work = partial(with_cde, chosen, function, dim, generations)
    print(nanoseconds_per_evaluation({"": work}, 1)[""], flush=True)
"""


def serve(checkout: Path) -> "subprocess.Popen[str]":
    command, variables = [sys.executable, "-c", _SERVER], os.environ | {"PYTHONPATH": str(checkout)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen(command, cwd=checkout, env=variables, text=True, **pipes)


def ask(server: Any, method: str, function: str, dim: int, members: int) -> float:
    generations = 50 if members * dim >= 100_000 else 500
    print(method, function, dim, members, generations, file=server.stdin, flush=True)
    return float(server.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("--method", default="DE")
    parser.add_argument("--processes", type=int, default=15)
    parser.add_argument("--edges", action="store_true", help="the small and large cells instead")
    options = parser.parse_args()
    print_machine()
    cells = EDGE_CELLS if options.edges else CELLS
    costs: dict[tuple[str, int, int], list[list[float]]] = {cell: [] for cell in cells}
    for turn in range(options.processes):
        with serve(options.other.resolve()) as there, serve(Path(__file__).parents[1]) as here:
            for cell in cells:
                order = 1 if turn % 2 else -1
                servers = [there, here][::order]
                times = [[ask(each, options.method, *cell) for each in servers] for _ in range(3)]
                costs[cell].append([min(column) for column in zip(*times, strict=True)][::order])
    gains = {cell: median(a / b for a, b in pairs) for cell, pairs in costs.items()}
    rows = [
        [
            label_of(*cell),
            *(f"{min(t):.1f}" for t in zip(*costs[cell], strict=True)),
            f"{gain:.3f}x",
        ]
        for cell, gain in gains.items()
    ]
    rows.append(["geometric mean", "", "", f"{geometric_mean(gains.values()):.3f}x"])
    print_table("The best ns per evaluation, and the median gain", ["", "there", "here", ""], rows)


if __name__ == "__main__":
    main()
