"""The state and operators that the twins share."""

from collections.abc import Callable
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Objective = Callable[[Array], Array]
Repair = Literal["midpoint", "redraw"]


class Outcome(NamedTuple):
    """The best point and value, the evaluations made, and the mutants that left the box.

    A mutant counts once, before crossover, however many of its coordinates are outside.
    """

    x: Array
    fun: float
    nfev: int
    out_of_bounds: int


class Search:
    """One run: a uniformly drawn population, its box, its budget and its random stream."""

    def __init__(
        self,
        fun: Objective,
        bounds: ArrayLike,
        max_evals: int,
        seed: int,
        size: int,
        repair: Repair = "midpoint",
    ) -> None:
        if size < 4:
            raise ValueError(f"population_size is {size}, but mutation needs at least 4 members.")
        if max_evals < size:
            raise ValueError(f"max_evals is {max_evals}, but the first population costs {size}.")
        if repair not in get_args(Repair):
            raise ValueError(f"repair is {repair!r}. Pass one of {get_args(Repair)}.")
        self.fun = fun
        self.max_evals = max_evals
        self.repair_rule = repair
        self.generations = (max_evals - 1) // size
        self.nfev = 0
        self.out_of_bounds = 0
        self.rng = np.random.Generator(np.random.SFC64(seed))  # NumPy's fastest stream.
        self.members = np.arange(size)
        self._choices = size - np.arange(1.0, 4)[:, None]
        # One row of limits per member: broadcasting a short row is slower, and flat indices work.
        low, high = np.asarray(bounds, dtype=float).T
        self.low, self.high = np.tile(low, (size, 1)), np.tile(high, (size, 1))
        self.population = self.sample()
        self.values = self.evaluate(self.population).copy()

    @property
    def remaining(self) -> int:
        """The evaluations left in the budget."""
        return self.max_evals - self.nfev

    def sample(self) -> Array:
        """Draw one uniform point in the box per member."""
        return self.rng.uniform(self.low, self.high)

    def evaluate(self, points: Array) -> Array:
        """Evaluate the rows that the budget covers. The rest get NaN, which wins no comparison."""
        count = min(len(points), self.remaining)
        self.nfev += count
        if count == len(points):
            return self.fun(points)
        values = np.full(len(points), np.nan)
        if count:
            values[:count] = self.fun(points[:count])
        return values

    def donors(self, targets: Indices, count: int = 3) -> Array:
        """Copy `count` (at most 3) distinct other members per target, as (count, n, D)."""
        # Each draw has one choice fewer than the last and steps over it, so nothing is rejected.
        # Scaling floats costs far less per call than Generator.integers with array limits.
        steps = (self.rng.random((count, len(targets))) * self._choices[:count]).astype(np.intp)
        for k in range(count - 1, 0, -1):
            later = steps[k:]
            later += later >= steps[k - 1]
        steps += targets + 1
        return self.population.take(steps, axis=0, mode="wrap")

    def outside(self, points: Array) -> Mask:
        """Mark the coordinates that lie beyond a bound."""
        n = len(points)
        return (points < self.low[:n]) | (points > self.high[:n])

    def repair(self, mutants: Array, parents: Array) -> None:
        """Count the mutants outside the box, and bring their stray coordinates back in place."""
        outside = self.outside(mutants)
        stray = outside.ravel().nonzero()[0]
        if not stray.size:
            return
        self.out_of_bounds += int(np.count_nonzero(outside.any(axis=1)))
        low, high = self.low.take(stray), self.high.take(stray)
        if self.repair_rule == "redraw":
            mutants.put(stray, low + self.rng.random(stray.size) * (high - low))
        else:
            crossed = np.where(mutants.take(stray) < low, low, high)
            mutants.put(stray, 0.5 * (crossed + parents.take(stray)))

    def cross(self, mutants: Array, parents: Array, CR: float | Array) -> Array:
        """Binomial crossover, reusing `mutants`; one coordinate always stays the mutant's.

        Ali (2007), eq. 4. `CR` is a number, or a column with one rate per row.
        """
        n, dim = mutants.shape
        # Cutting raw words into 32-bit draws takes half the time of drawing floats.
        words = self.rng.bit_generator.random_raw((n * dim + 1) // 2)
        draws = words.view(np.uint32)[: n * dim].reshape(n, dim)
        inherited = draws > np.uint32(CR * (2**32 - 1))
        inherited[self.members[:n], (self.rng.random(n) * dim).astype(np.intp)] = False
        # Masked copies and np.where mispredict a branch per coordinate; indices do not.
        trials, kept = mutants.ravel(), inherited.ravel().nonzero()[0]
        trials[kept] = parents.ravel()[kept]
        return trials.reshape(n, dim)

    def trials(self, mutants: Array, CR: float | Array) -> Array:
        """Turn one mutant per member into its trial, reusing `mutants`: repair, then crossover."""
        self.repair(mutants, self.population)
        return self.cross(mutants, self.population, CR)

    def select(self, trials: Array) -> Mask:
        """Let each trial replace its parent if it is no worse, and mark those that did."""
        values = self.evaluate(trials)
        won = values <= self.values
        self.replace(won, trials, values)
        return won

    def replace(self, won: Mask, trials: Array, values: Array) -> None:
        """Overwrite the marked members with their trials."""
        rows = won.nonzero()[0]
        self.population[rows] = trials.take(rows, axis=0)
        np.putmask(self.values, won, values)

    def outcome(self) -> Outcome:
        """Report the best member."""
        best = self.values.argmin()
        x = self.population[best].copy()
        return Outcome(x, float(self.values[best]), self.nfev, self.out_of_bounds)


def mutate(base: Array, plus: Array, minus: Array, F: float | Array) -> Array:
    """Return base + F (plus - minus), overwriting `plus`. Ali (2007), eq. 3."""
    plus -= minus
    plus *= F
    plus += base
    return plus


def rand_1(search: Search, F: float | Array) -> Array:
    """Return one DE/rand/1 mutant per member."""
    donors = search.donors(search.members)
    return mutate(donors[0], donors[1], donors[2], F)
