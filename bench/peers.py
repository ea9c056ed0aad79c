"""Other libraries on the same work: DE/rand/1/bin, F = 0.5, CR = 0.9, deferred, one thread.

`function` is "rosenbrock" or "rastrigin". Each adapter evaluates a uniform first population and
then `generations` more, with no convergence stop, restart or polish, and reaches the objective by
the fastest route that its library has. A library that is not installed raises ImportError.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from . import numpy_functions
from .numpy_functions import Array

F = 0.5
CR = 0.9
BOXES = {"rosenbrock": (-30.0, 30.0), "rastrigin": (-5.12, 5.12)}


class PeerOutcome(NamedTuple):
    """The best value found, and the number of points evaluated."""

    fun: float
    nfev: int


def _genoxide_classic(box: list[Any], population_size: int, seed: int) -> Any:
    import genoxide as gx

    return gx.De(
        gx.Real(box),
        population_size=population_size,
        strategy="rand1",
        control={"f": F, "cr": CR},
        restarts="never",
        parallel_breeding=False,
        objective="minimize",
        seed=seed,
    )


def genoxide(
    function: str, dim: int, population_size: int, generations: int, seed: int
) -> PeerOutcome:
    """Run genoxide's `De` on its built-in Rust function."""
    import genoxide as gx

    problem = {"rosenbrock": gx.problems.Rosenbrock, "rastrigin": gx.problems.Rastrigin}[function]
    solver = _genoxide_classic([BOXES[function]] * dim, population_size, seed)
    result = solver.run(problem(dim), generations=generations, parallel=False)
    assert result.best_fitness is not None
    return PeerOutcome(result.best_fitness, int(result.evaluations))


def pygmo(
    function: str, dim: int, population_size: int, generations: int, seed: int
) -> PeerOutcome:
    """Run pygmo's `de` on its built-in C++ function. Its donors may include the target."""
    import pygmo as pg

    # The built-in Rosenbrock is fixed to [-5, 10]; another box would cost a Python call per point.
    problem = {"rosenbrock": pg.rosenbrock, "rastrigin": pg.rastrigin}[function]
    return _pygmo_classic(problem(dim), population_size, generations, seed)


def _pygmo_classic(problem: Any, population_size: int, generations: int, seed: int) -> PeerOutcome:
    import pygmo as pg

    # Variant 7 is rand/1/bin. Both stops compare with <, so a tolerance of 0 is never met. Equal
    # seeds would make the solver replay the numbers that drew the population.
    solver = pg.de(gen=generations, F=F, CR=CR, variant=7, ftol=0, xtol=0, seed=seed + 1)
    population = pg.population(problem, size=population_size, seed=seed)
    population = pg.algorithm(solver).evolve(population)
    return PeerOutcome(float(population.champion_f[0]), int(population.problem.get_fevals()))


def fcmaes_rust(
    function: str, dim: int, population_size: int, generations: int, seed: int
) -> PeerOutcome:
    """Run fcmaes-rust's `DE` by ask and tell, on the NumPy function. The variant is its own."""
    from fcmaes_rust import DE

    low, high = np.transpose([BOXES[function]] * dim)
    solver = DE(dim, low, high, [], [], [], population_size, F=F, CR=CR, seed=seed)
    fun, best = getattr(numpy_functions, function), np.inf
    for _ in range(generations + 1):
        values = fun(solver.ask())
        solver.tell(values)
        best = min(best, values.min())
    return PeerOutcome(float(best), population_size * (generations + 1))


def scipy(
    function: str, dim: int, population_size: int, generations: int, seed: int
) -> PeerOutcome:
    """Run SciPy's `differential_evolution`, vectorised, on the NumPy function."""
    from scipy.optimize import differential_evolution

    low, high = BOXES[function]
    fun = getattr(numpy_functions, function)
    rng = np.random.default_rng(seed)
    nfev = 0

    def objective(columns: Array) -> Array:
        nonlocal nfev
        nfev += columns.shape[1]  # When vectorised, SciPy's own nfev counts calls, not points.
        return fun(columns.T)

    result = differential_evolution(
        objective,
        [(low, high)] * dim,
        strategy="rand1bin",
        maxiter=generations,
        mutation=F,
        recombination=CR,
        init=rng.uniform(low, high, (population_size, dim)),  # `popsize` only multiplies D.
        tol=0,
        atol=-1,  # The stop compares with <=, so 0 would end a run whose values are all equal.
        polish=False,
        updating="deferred",
        vectorized=True,
        rng=rng,
    )
    return PeerOutcome(float(result.fun), nfev)


def genoxide_lshade(dim: int, budget: int, seed: int) -> int:
    """L-SHADE on the built-in Rosenbrock. This and the adapters below return their evaluations."""
    import genoxide as gx

    genome = gx.Real([BOXES["rosenbrock"]] * dim)
    solver = gx.De(genome, l_shade=budget, parallel_breeding=False, objective="minimize", seed=seed)
    return int(solver.run(gx.problems.Rosenbrock(dim), evaluations=budget).evaluations)


def pygmo_jde(dim: int, budget: int, seed: int) -> int:
    """jDE with 100 members on the built-in Rosenbrock."""
    import pygmo as pg

    solver = pg.sade(budget // 100 - 1, variant=7, variant_adptv=1, ftol=0, xtol=0, seed=seed + 1)
    population = pg.population(pg.rosenbrock(dim), size=100, seed=seed)
    return int(pg.algorithm(solver).evolve(population).problem.get_fevals())


Box = list[tuple[int, int]]


def _genoxide_on(fun: Any, box: Box, members: int, generations: int, seed: int) -> int:
    solver = _genoxide_classic(box, members, seed)
    return int(solver.run(fun, generations=generations).evaluations)


def _pygmo_on(fun: Any, box: Box, members: int, generations: int, seed: int) -> int:
    class Problem:
        def fitness(self, x: Array) -> list[float]:
            return [fun(x)]

        def get_bounds(self) -> tuple[Any, ...]:
            return tuple(zip(*box, strict=True))

    return _pygmo_classic(Problem(), members, generations, seed).nfev


def _fcmaes_on(fun: Any, box: Box, members: int, generations: int, seed: int) -> int:
    """Its own variant of DE: it offers no other."""
    from fcmaes import decpp
    from scipy.optimize import Bounds

    limits, rng = Bounds(*np.transpose(box).astype(float)), np.random.default_rng(seed)
    budget = members * generations
    return int(decpp.minimize(fun, len(box), limits, members, budget, rg=rng).nfev)


def _fcmaes_rust_on(fun: Any, box: Box, members: int, generations: int, seed: int) -> int:
    """The same variant as fcmaes. It takes no compiled objective."""
    from fcmaes_rust import optimize_de

    (low, high), budget = np.transpose(box).astype(float), members * generations
    options = {"seed": seed, "max_evaluations": budget, "popsize": members}
    return int(optimize_de(fun, len(box), low, high, [], [], [], **options)[2])


# Each calls a Python function of one point.
ON_PYTHON: dict[str, Callable[[Any, Box, int, int, int], int]] = {
    "genoxide": _genoxide_on,
    "pygmo": _pygmo_on,
    "fcmaes": _fcmaes_on,
    "fcmaes-rust": _fcmaes_rust_on,
}
