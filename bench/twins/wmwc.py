"""DE with wavelet mutation and wavelet crossover (Lai, Yeung and Leung, 2009)."""

import numpy as np
from numpy.typing import ArrayLike

from .operators import Array, Objective, Outcome, Repair, Search, rand_1


def wmwc(
    fun: Objective,
    bounds: ArrayLike,
    *,
    max_evals: int,
    seed: int,
    population_size: int = 100,
    CR: float = 0.5,
    max_dilation: float = 1e4,
    shape: float = 0.1,
    wavelet_rate: float | None = None,
    repair: Repair = "midpoint",
) -> Outcome:
    """Minimise with WMWC-DE: eq. 11 with a wavelet F per member, then eqs. 3, 16 and 4.

    Eq. 16 moves each coordinate with probability `wavelet_rate`, by default 1/(4D). The paper
    moves them all, which keeps the search from converging.
    """
    search = Search(fun, bounds, max_evals, seed, population_size, repair)
    rate = 0.25 / search.population.shape[1] if wavelet_rate is None else wavelet_rate
    for t in range(search.generations):
        dilation = max_dilation ** (1 - (1 - t / search.generations) ** shape)  # Eq. 15.
        F = _wavelet(search.rng, population_size, dilation)
        trials = search.trials(rand_1(search, F[:, None]), CR)
        _wavelet_crossover(search, trials, rate, dilation)
        search.select(trials)
    return search.outcome()


def _wavelet(rng: np.random.Generator, count: int, dilation: float) -> Array:
    """Draw from eq. 14, with φ/a uniform in [-2.5, 2.5] so that the mean stays 0 (eq. 20)."""
    z = rng.uniform(-2.5, 2.5, count)
    return np.exp(-0.5 * z * z) * np.cos(5 * z) * dilation**-0.5


def _wavelet_crossover(search: Search, trials: Array, rate: float, dilation: float) -> None:
    """Move some coordinates part of the way to a bound, in place (eq. 16)."""
    # Drawing how many move, then which, saves a random number per coordinate.
    count = search.rng.binomial(trials.size, rate)
    moved = search.rng.choice(trials.size, count, replace=False, shuffle=False)
    sigma = _wavelet(search.rng, count, dilation)
    u = trials.take(moved)
    bound = np.where(sigma > 0, search.high.take(moved), search.low.take(moved))
    trials.put(moved, u + np.abs(sigma) * (bound - u))
