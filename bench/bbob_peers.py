"""Other libraries as solvers for `cde.compare`. Each is imported only when it is run."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

Fun = Callable[[Any], Any]
Box = list[tuple[float, float]]

SPREAD = 1e-10  # of values, at which a population has collapsed and should start again


def central_point(bounds: Box, rng: np.random.Generator) -> Any:
    """From the middle 80% of the box, where BBOB puts most of its optima."""
    low, high = np.transpose(bounds)
    return low + (high - low) * rng.uniform(0.1, 0.9, len(bounds))


def with_scipy(fun: Fun, bounds: Box, max_evals: int, seed: int) -> None:
    from scipy.optimize import differential_evolution

    in_batches = {"vectorized": True, "updating": "deferred"}
    endings = {"maxiter": max_evals, "tol": 0, "atol": SPREAD, "polish": False}
    differential_evolution(
        lambda columns: fun(columns.T), bounds, rng=seed, **in_batches, **endings
    )


def with_pycma(fun: Fun, bounds: Box, max_evals: int, seed: int) -> None:
    """IPOP-aCMA-ES: each restart doubles the population."""
    import cma

    low, high = np.transpose(bounds)
    cma.fmin2(
        None,
        partial(central_point, bounds, np.random.default_rng(seed)),
        (high - low).max() / 5,
        {"bounds": [low, high], "seed": seed, "verbose": -9},
        restarts=9,
        parallel_objective=lambda points: fun(points).tolist(),
    )


def with_minionpy(name: str, fun: Fun, bounds: Box, max_evals: int, seed: int) -> None:
    from minionpy import Minimizer

    start = central_point(bounds, np.random.default_rng(seed)).tolist()
    Minimizer(
        lambda rows: fun(rows).tolist(), bounds, [start], name, max_evals, seed=seed
    ).optimize()


class PygmoProblem:
    def __init__(self, fun: Fun, bounds: Box) -> None:
        self.fun, self.ends = fun, tuple(zip(*bounds, strict=True))

    def fitness(self, x: Any) -> tuple[float]:
        return (self.fun(x),)

    def get_bounds(self) -> Any:
        return self.ends


def with_pygmo(fun: Fun, bounds: Box, max_evals: int, seed: int) -> None:
    import pygmo

    members = pygmo.population(PygmoProblem(fun, bounds), size=50, seed=seed)
    pygmo.algorithm(pygmo.sade(gen=max_evals, ftol=SPREAD, xtol=SPREAD, seed=seed)).evolve(members)


def with_fcmaes(fun: Fun, bounds: Box, max_evals: int, seed: int) -> None:
    from fcmaes.decpp import minimize
    from scipy.optimize import Bounds

    box, rng = Bounds(*np.transpose(bounds)), np.random.default_rng(seed)
    minimize(fun, bounds=box, max_evaluations=max_evals, rg=rng)


def with_genoxide(fun: Fun, bounds: Box, max_evals: int, seed: int) -> None:
    from genoxide import De, Real

    De(Real(bounds), objective="minimize", seed=seed).run(fun, evaluations=max_evals)


PEERS = {
    **{name: partial(with_minionpy, name) for name in ("LSHADE", "jSO", "ARRDE", "BIPOP_aCMAES")},
    "genoxide": with_genoxide,
    "fcmaes": with_fcmaes,
    "pygmo": with_pygmo,
    "scipy": with_scipy,
    "pycma": with_pycma,
}
