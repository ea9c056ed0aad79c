"""Tells the engine, which takes values only in order, those that came before their turn."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ._checks import Array

if TYPE_CHECKING:
    from ._run import Run


def tell_due(run: "Run", points: Array) -> int:
    """Tells those whose turn has come, and counts them. `points` are the unanswered ones."""
    first, count = run._engine.evaluations, 0
    while count < len(points) and first + count in run._ahead:
        count += 1
    if count:
        _tell(run, points[:count], range(first, first + count))
    return count


def tell_all(run: "Run") -> None:
    """For a run that is about to be stopped: its result then holds every finished evaluation.

    This moves points to the front of their batch, so the run must not be saved afterwards.
    """
    engine = run._engine
    first, pending = engine.evaluations, engine.pending
    if numbers := sorted(n for n in run._ahead if first <= n < first + pending):
        points = engine.ask(pending)[np.array(numbers) - first]
        if numbers[-1] - first >= len(numbers):
            engine.replace(points)
        _tell(run, points, numbers)
    run._ahead.clear()


def _tell(run: "Run", points: Array, numbers: Sequence[int]) -> None:
    values, violations = np.array([run._ahead[number] for number in numbers]).T.copy()
    run._answer(points, values, violations)
    for number in numbers:
        del run._ahead[number]
