"""What checkpoint= adds to a run: python -m bench.checkpoints [SECONDS, 10 by default]"""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any
from unittest import mock

import cde
from cde._run.checkpoint import writing

from .timing import print_machine, print_table

SHORT_PAIRS, SHORT_SECONDS = 100, 0.05
CASES = {
    "built-in, D = 30": (cde.DE(), cde.functions.rosenbrock, 30),
    "built-in, D = 30, Auto": (cde.Auto(), cde.functions.rosenbrock, 30),
    "built-in, D = 1,000, 1,000 members": (
        cde.DE(population_size=1000),
        cde.functions.rosenbrock,
        1000,
    ),
    "trivial Python, D = 30": (cde.DE(), lambda x: x[0], 30),
}


def timed(case: tuple[cde.Method, Any, int], **options: Any) -> tuple[float, int]:
    method, fun, dim = case
    began = time.perf_counter()
    result = method.minimize(fun, [(-5, 5)] * dim, ftol=0, xtol=0, seed=1, **options)
    return time.perf_counter() - began, result.nfev


def share_of_saving(case: Any, path: Path, budget: int) -> tuple[float, int]:
    """Timed directly: two long runs on a shared machine differ by more than this."""
    saves, save = [], writing.save

    def timed_save(run: Any, where: str) -> None:
        began = time.perf_counter()
        save(run, where)
        saves.append(time.perf_counter() - began)

    path.unlink(missing_ok=True)
    with mock.patch.object(writing, "save", timed_save):
        seconds, _ = timed(case, max_evals=budget, checkpoint=path)
    return sum(saves) / seconds, len(saves)


def share_of_watching(case: Any, path: Path, budget: int) -> float:
    """What looking at the clock costs between saves, from many short pairs of runs."""
    with mock.patch.object(writing, "save"):
        path.unlink(missing_ok=True)
        ratios = []
        for pair in range(SHORT_PAIRS):
            paths = [path, None] if pair % 2 else [None, path]
            times = {each: timed(case, max_evals=budget, checkpoint=each)[0] for each in paths}
            ratios.append(times[path] / times[None])
    return median(ratios) - 1


def main(length: float = 10) -> None:
    print_machine()
    rows = []
    with tempfile.TemporaryDirectory(dir=".") as folder:
        path = Path(folder, "run.cde")
        for name, case in CASES.items():
            seconds, evaluations = timed(case, max_evals=10**9, max_time=0.5)
            budget = int(evaluations * length / seconds)
            saving, saves = share_of_saving(case, path, budget)
            size = f"{path.stat().st_size / 1e6:.2f}"
            watching = share_of_watching(case, path, int(budget * SHORT_SECONDS / length))
            shares = (f"{share:.2%}" for share in (saving, watching, saving + watching))
            rows.append([name, size, saves, *shares])
    header = ["", "MB", "saves", "saving", "between saves", "in all"]
    print_table("The share of a run that checkpoints take", header, rows)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
