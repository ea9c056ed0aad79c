"""Classic differential evolution (Storn and Price, 1997)."""

from numpy.typing import ArrayLike

from .operators import Objective, Outcome, Repair, Search, rand_1


def de(
    fun: Objective,
    bounds: ArrayLike,
    *,
    max_evals: int,
    seed: int,
    population_size: int = 100,
    F: float = 0.5,
    CR: float = 0.9,
    repair: Repair = "midpoint",
) -> Outcome:
    """Minimise with DE/rand/1/bin and deferred updating, as in Ali (2007), eqs. 3 and 4."""
    search = Search(fun, bounds, max_evals, seed, population_size, repair)
    for _ in range(search.generations):
        search.select(search.trials(rand_1(search, F), CR))
    return search.outcome()
