"""Tells the engine, which takes values only in order, those that came before their turn."""

import numpy as np

from .._run import Run


def tell_all(run: Run) -> None:
    """For a run that is about to be stopped: its result then holds every finished evaluation.

    This moves points to the front of their batch, so any checkpoint is closed first.
    """
    run._save_last()
    engine = run._engine
    first, pending = engine.evaluations, engine.pending
    if numbers := sorted(n for n in run._ahead if first <= n < first + pending):
        points = engine.ask(pending)[np.array(numbers) - first]
        if numbers[-1] - first >= len(numbers):
            engine.replace(points)
        run._tell_ahead(points, numbers)
    run._ahead.clear()
