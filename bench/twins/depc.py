"""DE with preferential crossover (Ali, 2007)."""

import numpy as np
from numpy.typing import ArrayLike

from .operators import Array, Indices, Objective, Outcome, Search, mutate

_MAX_DRAWS = 20


def depc(
    fun: Objective,
    bounds: ArrayLike,
    *,
    max_evals: int,
    seed: int,
    population_size: int | None = None,
    CR: float = 0.5,
) -> Outcome:
    """Minimise with DEPC (section 5.2), in two batches per generation.

    `population_size` defaults to 10 D. The starting pairs cost twice that many evaluations.
    """
    size = 10 * np.shape(bounds)[0] if population_size is None else population_size
    search = Search(fun, bounds, max_evals, seed, size)
    population, values = search.population, search.values

    # Step 1: the better point of each pair joins the population, the other the auxiliary set.
    rivals = search.sample()
    rival_values = search.evaluate(rivals)
    won = rival_values < values
    auxiliary = np.where(won[:, None], population, rivals)
    auxiliary_values = np.where(won, values, rival_values)
    search.replace(won, rivals, rival_values)

    while search.remaining:
        # Step 3a: preferential crossover (eq. 16).
        mates = auxiliary.take((search.rng.random(size) * size).astype(np.intp), axis=0)
        trials = search.cross(mates, population, CR)
        trial_values = search.evaluate(trials)
        won = trial_values < values
        search.replace(won, trials, trial_values)

        # Steps 3b to 3d: a second attempt for the members that stayed, as far as the budget goes.
        targets = (~won).nonzero()[0][: search.remaining]
        if not targets.size:
            continue
        parents = population.take(targets, axis=0)
        trials = search.cross(_mutants_in_box(search, targets), parents, CR)
        trial_values = search.evaluate(trials)
        won = trial_values < values[targets]
        saved = ~won & (trial_values < auxiliary_values[targets])
        rows = targets[won]
        population[rows], values[rows] = trials[won], trial_values[won]
        rows = targets[saved]
        auxiliary[rows], auxiliary_values[rows] = trials[saved], trial_values[saved]
    return search.outcome()


def _draw_mutants(search: Search, targets: Indices) -> Array:
    """Draw eq. 17 for each target, with F uniform on [-1, -0.4] and [0.4, 1]."""
    # The sign of F only swaps two donors whose order is random already, so it is not drawn.
    F = search.rng.uniform(0.4, 1.0, (len(targets), 1))
    donors = search.donors(targets)
    return mutate(donors[0], donors[1], donors[2], F)


def _mutants_in_box(search: Search, targets: Indices) -> Array:
    """Redraw the mutants that leave the box (step 3b); repair the last draw by midpoint."""
    mutants = drawn = _draw_mutants(search, targets)
    pending = np.arange(len(targets))
    for _ in range(_MAX_DRAWS - 1):
        outside = search.outside(drawn)
        if not np.count_nonzero(outside):
            return mutants
        pending = pending[outside.any(axis=1)]
        search.out_of_bounds += len(pending)
        mutants[pending] = drawn = _draw_mutants(search, targets[pending])
    search.repair(mutants, search.population.take(targets, axis=0))
    return mutants
