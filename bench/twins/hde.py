"""Zhou's hybrid DE, which adds a swarm-style mutation of the best member."""

from numpy.typing import ArrayLike

from .operators import Objective, Outcome, Repair, Search, rand_1


def hde(
    fun: Objective,
    bounds: ArrayLike,
    *,
    max_evals: int,
    seed: int,
    population_size: int = 50,
    F: float = 0.5,
    CR: float = 0.9,
    centered: bool = False,
    repair: Repair = "midpoint",
) -> Outcome:
    """Minimise with HDE: each deferred DE/rand/1/bin generation ends with one trial from eq. 6.

    That trial is biased towards the origin, unless `centered` puts 1 in place of a1.
    """
    search = Search(fun, bounds, max_evals, seed, population_size, repair)
    while search.remaining:
        search.select(search.trials(rand_1(search, F), CR))
        if search.remaining:
            _mutate_best(search, centered)
    return search.outcome()


def _mutate_best(search: Search, centered: bool) -> None:
    """Build best* (eqs. 6 to 9), and let it replace the best member if it is better."""
    population, size = search.population, len(search.population)
    a1, a2, a3, pick, skip = search.rng.random(5).tolist()
    total = a1 + a2 + a3
    a1, a2, a3 = (1.0 if centered else a1 / total), a2 / total, a3 / total
    i1 = int(pick * size)
    i2 = (i1 + 1 + int(skip * (size - 1))) % size
    row = search.values.argmin()
    best, first, second = population[row], population[i1], population[i2]

    trial = (a1 * best + a2 * (best - first) + a3 * (second - first))[None]
    search.repair(trial, best[None])
    value = search.evaluate(trial)[0]
    if value < search.values[row]:
        population[row], search.values[row] = trial[0], value
