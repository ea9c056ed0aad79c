"""DE with convex mutation (Yan, Guo and Gong)."""

import numpy as np
from numpy.typing import ArrayLike

from .operators import Objective, Outcome, Repair, Search, mutate


def convex_de(
    fun: Objective,
    bounds: ArrayLike,
    *,
    max_evals: int,
    seed: int,
    population_size: int = 100,
    F: float = 0.5,
    CR: float = 0.9,
    convex_rate: float = 0.05,
    repair: Repair = "redraw",
) -> Outcome:
    """Minimise with Convex-DE (Algorithm 1).

    With probability `convex_rate`, a mutant is uniform in the triangle of its three donors
    (eq. 4); otherwise it is their DE/rand/1 mutant (eq. 3).
    """
    search = Search(fun, bounds, max_evals, seed, population_size, repair)
    for _ in range(search.generations):
        donors = search.donors(search.members)
        convex = (search.rng.random(population_size) < convex_rate).nonzero()[0]
        # Exponentials over their sum are uniform on the simplex; uniforms over theirs are not.
        weights = search.rng.standard_exponential((3, convex.size))
        weights /= weights.sum(axis=0)
        blends = np.einsum("ki,kij->ij", weights, donors.take(convex, axis=1))
        mutants = mutate(donors[0], donors[1], donors[2], F)
        mutants[convex] = blends
        search.select(search.trials(mutants, CR))
    return search.outcome()
