"""An evaluator for generations whose trials come from the user's own function."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._binding import Engine
from .._drive.loop import Stops, consult
from .._util.checks import Array, shown, to_array
from .box import Box
from .objective import ScipyProblem
from .randomness import Source


class CallableStrategy:
    """The function sees SciPy's order: candidates from 0 up, and each new best swapped to the top.

    The engine's members never move, so that order is kept here, and the engine hears of a whole
    generation at once. Each member has one trial in it, with either kind of updating.
    """

    def __init__(
        self,
        engine: Engine,
        problem: ScipyProblem,
        function: Callable[..., Any],
        box: Box,
        source: Source,
        updating: str,
    ) -> None:
        self._engine, self._problem, self._immediate = engine, problem, updating == "immediate"
        self._function, self._box, self._source = function, box, source
        self._order: list[int] = []  # the engine's index of the member in each place

    def advance(self, pause_after: float, stepwise: bool, stops: Stops) -> None:
        generations = self._engine.generations
        self._step()
        consult(self._engine, stops, generations)

    def _step(self) -> None:
        """The first population, or one generation."""
        engine, problem = self._engine, self._problem
        if engine.evaluations == 0:
            engine.tell(*problem.score_rows(engine.ask(engine.pending)))
            return
        facts = engine.snapshot()
        members = facts["population"]
        ranks = list(map(_rank, facts["population_values"], facts["population_violations"]))
        order = self._order = self._order or list(range(len(members)))
        self._promote(min(range(len(order)), key=lambda place: ranks[order[place]]))
        trials, (values, violations) = np.empty_like(members), np.empty((2, len(members)))
        shown_members = members[order]
        for place in range(len(order)):
            i = order[place]
            trials[i] = self._trial(place, shown_members)
            if self._immediate:
                values[i], violations[i] = problem.score_point(trials[i])
                if (rank := _rank(values[i], violations[i])) <= ranks[i]:
                    members[i], ranks[i] = trials[i], rank
                    if rank < ranks[order[0]]:
                        self._promote(place)
                shown_members = members[order]
        engine.replace(trials)
        engine.tell(*((values, violations) if self._immediate else problem.score_rows(trials)))

    def _promote(self, place: int) -> None:
        self._order[0], self._order[place] = self._order[place], self._order[0]

    def _trial(self, candidate: int, members: Array) -> Array:
        returned = self._function(candidate, members, rng=self._source)
        trial = to_array(returned)
        if trial is None or trial.shape != (self._box.dim,):
            raise RuntimeError(
                "strategy must have signature f(candidate: int, population: np.ndarray, rng=None) "
                f"returning an array of shape (N,), but it returned {shown(returned)}."
            )
        return self._box.redrawn(trial, self._source)


def _rank(value: float, violation: float) -> tuple[float, bool, float]:
    return (violation, True, 0.0) if math.isnan(value) else (violation, False, value)
