"""Independent searches of the whole box, repeated until they agree."""

from functools import partial

import numpy as np

from .._drive.loop import drive
from .._drive.solve import open_evaluator
from .._problem.calls import Call
from .._problem.prepared import PreparedProblem
from .._problem.space import Space
from .._run.reporting import result_of
from .._run.starting import begin
from .._util.checks import Array
from ..methods import Method
from ..methods._method import settings_of
from .derivatives import slope
from .descent import descend
from .linear import Projection, find_linear
from .problem import Point, Problem
from .sampling import Sampler
from .terms import split_term

_AGREEMENT = 1e-7  # the relative difference within which two costs are the same minimum
_NOISE_MARGIN = 30
_FEWEST_AGREEING, _MOST_AGREEING = 4, 6
_PATTERN_DOUBTS = 2  # a pattern in the residuals counts as this many searches that disagree
_MOST_EFFORT = 8
_SCANNED = 16  # points in a scan, for each unit of effort
_SHUFFLED_SHARE = 0.3
_SPLIT_SHARE = 0.3
_METHOD_EVALS, _HOPS = 40, 3  # for each nonlinear parameter and unit of effort

_descend_briefly = partial(descend, steps=25, tolerance=1e-3)
_descend_fully = partial(descend, steps=300, tolerance=1e-13)


class Searches:
    """Runs the searches, and keeps the evidence that they give."""

    def __init__(self, problem: Problem, method: Method, seed: int) -> None:
        self._problem, self._method = problem, method
        self._rng = np.random.default_rng(seed)
        self._sampler = Sampler(problem, self._rng)
        self._plain = Projection(problem, np.zeros(problem.dim, dtype=bool))
        self._ends: list[float] = []

    @property
    def count(self) -> int:
        return len(self._ends)

    @property
    def agreeing(self) -> int:
        """How many searches ended at the best cost known."""
        best = self._problem.best
        if best is None:
            return 0
        highest = best.cost * (1 + _AGREEMENT) + _NOISE_MARGIN * self._problem.cost_noise(best.cost)
        return len([end for end in self._ends if end <= highest])

    @property
    def needed(self) -> int:
        return min(_FEWEST_AGREEING + self._doubts, _MOST_AGREEING)

    @property
    def _doubts(self) -> int:
        """Signs of a hard problem. Each calls for more evidence, and for harder searches."""
        return self.count - self.agreeing + _PATTERN_DOUBTS * self.leaves_pattern

    @property
    def leaves_pattern(self) -> bool:
        """Whether the best fit leaves more than noise, as a wrong minimum does."""
        best = self._problem.best
        return best is not None and self._problem.data.is_patterned(best.residuals)

    @property
    def is_exact(self) -> bool:
        """Whether the fit matches the data to rounding, so that none can be better."""
        best = self._problem.best
        return best is not None and best.rss <= self._problem.cost_noise(0)

    def run(self, guess: Array | None, stop_at_agreement: bool) -> None:
        """Returns once the result is established, unless `LimitReached` comes first."""
        if guess is not None:
            self._finish(_descend_fully(self._plain, guess))
        while not self.is_exact:
            self._ends.append(self._search().cost)
            if stop_at_agreement and self.agreeing >= self.needed and not self._on_plateau():
                return

    def polish(self) -> None:
        if self._problem.best is not None:
            self._finish(self._problem.best)

    def _search(self) -> Point:
        effort = min(1 + self._doubts, _MOST_EFFORT)
        # Each search judges linearity afresh, so that one wrong verdict cannot mislead them all.
        projection = Projection(self._problem, find_linear(self._problem, self._sampler.draw))
        dim = len(projection.nonlinear)
        if dim == 0:
            return self._finish(projection.settle(self._sampler.draw())[0])
        best = _descend_briefly(
            projection, self._evolve(projection, effort * _METHOD_EVALS * (dim + 1))
        )
        for _ in range(effort * (dim + 1)):
            best = min(best, _descend_briefly(projection, self._sampler.draw()), key=_cost)
        best = self._hop(projection, best, effort)
        return self._finish(_descend_fully(projection, best.x))

    def _evolve(self, projection: Projection, evaluations: int) -> Array:
        """The best point of a run of the method over the nonlinear parameters."""
        scale = self._sampler.scale()
        box = np.zeros((self._problem.dim, 2))
        box[projection.nonlinear, 1] = 1

        def costs(rows: Array) -> list[float]:
            return [projection.settle(x)[0].cost for x in scale(rows)]

        problem = PreparedProblem(Call(costs, Space(box), vectorized=True), [])
        options = {"seed": self._rng, "max_evals": evaluations}
        run = begin(settings_of(self._method), problem, options)
        with open_evaluator(run, problem) as evaluator:
            drive(run, evaluator)
        return scale(result_of(run).x)

    def _hop(self, projection: Projection, best: Point, effort: int) -> Point:
        """Redraws a few parameters at a time, so that a term which fits nothing gets a new try."""
        failures = 0
        while failures < effort * _HOPS * len(projection.nonlinear):
            is_split = self._rng.random() < _SPLIT_SHARE
            start = split_term(projection, best, self._rng) if is_split else None
            if start is None:
                start = self._redraw(projection, best.x, effort)
            end = _descend_briefly(projection, start)
            is_progress = end.cost + self._problem.cost_noise(end.cost) < 0.99 * best.cost
            failures = 0 if is_progress else failures + 1
            best = min(best, end, key=_cost)
        return best

    def _redraw(self, projection: Projection, x: Array, effort: int) -> Array:
        # Neighbours in the signature often belong to one term.
        order = np.roll(projection.nonlinear, self._rng.integers(len(projection.nonlinear)))
        if self._rng.random() < _SHUFFLED_SHARE:
            order = self._rng.permutation(order)
        redrawn = order[: self._rng.geometric(0.5)]
        # A scan finds narrow basins, such as a frequency's, for far less than descents would cost.
        count = 1 if self._rng.random() < 0.5 else _SCANNED * effort
        rows = np.tile(x, (count, 1))
        rows[:, redrawn] = self._sampler.draw_many(count)[:, redrawn]
        chosen: Array = rows[0]
        return chosen if count == 1 else min((projection.settle(r)[0] for r in rows), key=_cost).x

    def _finish(self, point: Point) -> Point:
        """A last descent, which assumes nothing about the model."""
        return _descend_fully(self._plain, point.x)

    def _on_plateau(self) -> bool:
        """Where a parameter has no effect, searches agree without having found anything."""
        problem, best = self._problem, self._problem.best
        return best is None or not all(
            slope(problem, best, index).column.any() for index in range(problem.dim)
        )


def _cost(point: Point) -> float:
    return point.cost
