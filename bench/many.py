"""Times minimize_many against a loop over SciPy's differential_evolution, on three-parameter fits.

Both get the same numba objective, already compiled. SciPy has its defaults and fits a sample of the
rows; "worse" and "better" count those on which cde's final sum of squares differs from SciPy's.
"with compiling" adds to the time on one core that of minimize_many's own first-call compilation.

    python -m bench.many [--rows 10000] [--sample 100] [--points 32]
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from scipy.optimize import differential_evolution

import cde

from .timing import print_machine, print_table

NOISE = 0.05
TOLERANCE = 1e-6  # sums of squares within this share of each other are equally good


class Model(NamedTuple):
    curve: Callable[..., Any]
    bounds: list[tuple[float, float]]
    true_ranges: list[tuple[float, float]]


MODELS = {
    "decay": Model(
        lambda p, t: p[0] * np.exp(-p[1] * t) + p[2],
        [(0, 10), (0.01, 5), (-2, 2)],
        [(1, 5), (0.2, 2), (-1, 1)],
    ),
    "peak": Model(
        lambda p, t: p[0] * np.exp(-0.5 * ((t - p[1]) / p[2]) ** 2),
        [(0, 10), (0, 10), (0.1, 5)],
        [(1, 5), (2, 8), (0.4, 2)],
    ),
    "saturation": Model(
        lambda p, t: p[0] * t / (p[1] + t) + p[2],
        [(0, 10), (0.01, 10), (-2, 2)],
        [(1, 5), (0.3, 3), (-1, 1)],
    ),
    "sine": Model(
        lambda p, t: p[0] * np.sin(p[1] * t + p[2]),
        [(0, 10), (0.1, 5), (-3.2, 3.2)],
        [(1, 5), (0.5, 3), (-2, 2)],
    ),
    "narrow peak": Model(
        lambda p, t: p[0] / (1 + ((t - p[1]) / p[2]) ** 2),
        [(0, 20), (-5, 15), (0.01, 5)],
        [(1, 5), (1, 9), (0.1, 0.5)],
    ),
}


class Fits:
    def __init__(self, model: Model, rows: int, points: int) -> None:
        curve = numba.njit(model.curve)

        @numba.njit
        def squares(x: Any, y: Any, t: Any) -> float:
            total = 0.0
            for i in range(len(t)):
                total += (curve(x, t[i]) - y[i]) ** 2
            return total

        rng = np.random.default_rng(0)
        self.fun, self.bounds, self.t = squares, model.bounds, np.linspace(0, 10, points)
        truth = rng.uniform(*np.transpose(model.true_ranges), (rows, 3))
        self.data = model.curve(truth.T[..., None], self.t) + rng.normal(0, NOISE, (rows, points))

    def by_cde(self, rows: int | None = None, **options: Any) -> cde.ManyResult:
        data = self.data[:rows]
        return cde.minimize_many(self.fun, self.bounds, data, args=(self.t,), seed=1, **options)

    def by_scipy(self, rows: int) -> list[Any]:
        return [
            differential_evolution(self.fun, self.bounds, args=(y, self.t), rng=seed)
            for seed, y in enumerate(self.data[:rows])
        ]


def timed(work: Callable[..., Any], *args: Any, **options: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    returned = work(*args, **options)
    return time.perf_counter() - began, returned


def against_scipy(fits: Fits, sample: int, settings: dict[str, dict[str, Any]]) -> list[list[str]]:
    fits.by_scipy(1)  # compiles the objective
    seconds, theirs = timed(fits.by_scipy, sample)
    loop = seconds / sample * len(fits.data)
    their_sums = np.array([each.fun for each in theirs])
    their_nfev = np.mean([each.nfev for each in theirs])
    compiling, _ = timed(fits.by_cde, 0)
    lines = [["SciPy", f"{their_nfev:.0f}", f"{loop:.0f}", *[""] * 6]]
    for name, options in settings.items():
        one_core, ours = timed(fits.by_cde, **options)
        two_cores, _ = timed(fits.by_cde, workers=2, **options)
        excess = ours.fun[:sample] / their_sums - 1
        ratios = (loop / spent for spent in (one_core, one_core + compiling, two_cores))
        lines.append(
            [
                name,
                f"{ours.nfev.mean():.0f}",
                f"{one_core:.2f}",
                *(f"{ratio:.0f}x" for ratio in ratios),
                f"{np.sum(excess > TOLERANCE)}",
                f"{np.sum(excess < -TOLERANCE)}",
                f"{ours.success.mean():.1%}",
            ]
        )
    return lines


def growth(fits: Fits) -> list[list[str]]:
    lines = []
    fits.by_cde(0)
    for rows in (len(fits.data) // 10, len(fits.data)):
        seconds, _ = timed(fits.by_cde, rows)
        setting_up, _ = timed(fits.by_cde, rows, max_evals=1)
        tracemalloc.start()
        fits.by_cde(rows, max_evals=100)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        lines.append([f"{rows:,}", f"{seconds:.2f}", f"{setting_up / seconds:.1%}", f"{peak:,}"])
    return lines


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000)
    parser.add_argument("--sample", type=int, default=100, help="rows that SciPy fits")
    parser.add_argument("--points", type=int, default=32, help="measurements in a row")
    given = parser.parse_args()
    sample = min(given.sample, given.rows)
    settings: dict[str, dict[str, Any]] = {"default": {}, "quick": {"method": cde.Auto(quick=True)}}

    print_machine()
    header = ["", "nfev", "seconds", "1 core", "with compiling", "2 cores", "worse", "better"]
    for name, model in MODELS.items():
        print_table(
            f"{name}: {given.rows:,} fits to {given.points} points, {sample} of them compared",
            [*header, "success"],
            against_scipy(Fits(model, given.rows, given.points), sample, settings),
        )
    print_table(
        "decay: growth with the rows",
        ["rows", "seconds", "of which set-up", "peak bytes"],
        growth(Fits(MODELS["decay"], given.rows, given.points)),
    )


if __name__ == "__main__":
    main()
