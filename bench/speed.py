"""Times cde beside its peers and pure NumPy on the same work: python -m bench.speed"""

import argparse
from functools import partial
from statistics import geometric_mean

import cde

from . import numpy_functions, peers, twins
from .timing import Contender, nanoseconds_per_evaluation, print_machine, print_table

MEMBERS = 100
CELLS = [(function, dim) for function in ("rosenbrock", "rastrigin") for dim in (10, 30, 100)]
COMPILED_PEERS = ("genoxide", "pygmo")


def with_cde(method: cde.Method, function: str, dim: int, generations: int, seed: int) -> int:
    fun, bounds = getattr(cde.functions, function), [peers.BOXES[function]] * dim
    return method.minimize(fun, bounds, max_generations=generations, ftol=0, xtol=0, seed=seed).nfev


def with_twin(twin: str, function: str, dim: int, generations: int, seed: int) -> int:
    fun, bounds = getattr(numpy_functions, function), [peers.BOXES[function]] * dim
    budget = MEMBERS * (generations + 1)
    return getattr(twins, twin)(
        fun, bounds, population_size=MEMBERS, max_evals=budget, seed=seed
    ).nfev


def with_peer(peer: str, function: str, dim: int, generations: int, seed: int) -> int:
    return getattr(peers, peer)(function, dim, MEMBERS, generations, seed).nfev


def classic_contenders(*work: object) -> dict[str, Contender]:
    return {
        "cde": partial(with_cde, cde.DE(population_size=MEMBERS), *work),
        **{peer: partial(with_peer, peer, *work) for peer in COMPILED_PEERS},
        "NumPy": partial(with_twin, "de", *work),
        "SciPy": partial(with_peer, "scipy", *work),
    }


def wavelet_contenders(*work: object) -> dict[str, Contender]:
    return {
        "cde": partial(with_cde, cde.WMWCDE(population_size=MEMBERS), *work),
        "NumPy": partial(with_twin, "wmwc", *work),
    }


def report(title: str, cells: list[dict[str, float]], names: list[str]) -> None:
    rows = []
    for name in names:
        if name not in cells[0]:
            rows.append([name, *["-"] * len(cells), "skipped: not installed"])
            continue
        ratios = [cell[name] / cell["cde"] for cell in cells]
        costs = [f"{cell[name]:.0f} ({r:.1f}x)" for cell, r in zip(cells, ratios, strict=True)]
        rows.append([name, *costs, f"{geometric_mean(ratios):.1f}x"])
    header = ["", *(f"{function} {dim}" for function, dim in CELLS), "geometric mean"]
    print_table(f"{title}: ns per evaluation (and as a multiple of cde's)", header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generations", type=int, default=500)
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    print_machine()
    print(f"{MEMBERS} members, {options.generations} generations, best of {options.rounds}")

    for title, contenders in (
        ("DE/rand/1/bin", classic_contenders),
        ("WMWC-DE", wavelet_contenders),
    ):
        entries = [contenders(function, dim, options.generations) for function, dim in CELLS]
        cells = [nanoseconds_per_evaluation(entry, options.rounds) for entry in entries]
        names = list(entries[0])
        if all(peer in cells[0] for peer in COMPILED_PEERS):
            names.append("faster peer")
            for cell in cells:
                cell["faster peer"] = min(cell[peer] for peer in COMPILED_PEERS)
        report(title, cells, names)


if __name__ == "__main__":
    main()
