"""Group-based differential evolution (Han, Lin, Chang and Li)."""

import numpy as np
from numpy.typing import ArrayLike

from .operators import Objective, Outcome, Repair, Search, mutate

_GSP_THRESHOLD = 0.2
_CR_REDRAW_RATE = 0.1
_MIN_FB = 0.5


def gde(
    fun: Objective,
    bounds: ArrayLike,
    *,
    max_evals: int,
    seed: int,
    population_size: int = 100,
    F: float = 0.9,
    CR: float = 0.5,
    period: int = 20,
    repair: Repair = "redraw",
) -> Outcome:
    """Minimise with GDE: the worse half mutates by eq. 7, the better half by eq. 8.

    `F` and `CR` are starting values. Fa and Fb change every `period` generations (eqs. 9, 10).
    GSP (eq. 11) counts each trial that beats the best so far when the trials are taken in member
    order. As in `cde.GDE`, eq. 7 has a random base, Fb stays above 0.5, and CR follows jDE's rule.
    """
    search = Search(fun, bounds, max_evals, seed, population_size, repair)
    rng, elite_size = search.rng, population_size // 2
    Fa = Fb = F
    rates = np.full(population_size, CR, dtype=float)
    improvements = 0
    for t in range(search.generations):
        if t and t % period == 0:
            gsp = improvements / (elite_size * period)
            Fa = _limit(rng.normal(1 - t / search.generations, 0.1))
            Fb = max(_limit(Fb - rng.random() * (_GSP_THRESHOLD - gsp)), _MIN_FB)
            improvements = 0

        ranking = search.values.argsort()
        best, elite = ranking[0], ranking[:elite_size]
        donors = search.donors(search.members, 3)
        base = donors[2]
        base[elite] = search.population[best]
        scale = np.full(population_size, Fa)
        scale[elite] = Fb
        mutants = mutate(base, donors[0], donors[1], scale[:, None])

        draws = rng.random((2, population_size))
        tried = np.where(draws[0] < _CR_REDRAW_RATE, draws[1], rates)
        record = search.values[best]
        won = search.select(search.trials(mutants, tried[:, None]))
        np.putmask(rates, won, tried)
        records = np.minimum.accumulate(np.concatenate(([record], search.values)))
        improvements += int(np.count_nonzero(records[1:] < records[:-1]))
    return search.outcome()


def _limit(F: float) -> float:
    return min(max(F, 0.1), 1.0)
