"""The loops that evaluate an objective for an engine: compiled, point by point, or in batches."""

import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from types import FunctionType
from typing import TypeAlias

import numpy as np

from ._ahead import tell_due
from ._binding import Engine
from ._calls import Call
from ._checks import Array
from ._evaluator import Evaluator, as_value, as_values
from ._run import Run
from ._workers.choice import Workers

# Advances the run. It returns after about the given seconds and, if the flag is set, at the end of
# each generation; it may return sooner.
Driver: TypeAlias = Callable[[float, bool], None]

SIGNAL_INTERVAL = 0.05  # seconds that a compiled run may keep Ctrl-C waiting
_PACED_SECONDS = 0.002


def open_driver(run: Run, evaluator: Evaluator, workers: Workers) -> AbstractContextManager[Driver]:
    """An exception leaves the block with no worker running, and all finished values either told
    or in ``run._ahead``.
    """
    if isinstance(workers, int) and workers == 1:
        return nullcontext((_catching_up if run._ahead else choose_driver)(run, evaluator))
    from ._workers.driver import open_parallel_driver

    deadline = time.monotonic() + run._engine.seconds_left
    return open_parallel_driver(run, evaluator, workers, deadline)


def _catching_up(run: Run, evaluator: Evaluator) -> Driver:
    """For a run that workers left with gaps in its batch: fills those, then goes on as usual."""
    engine, end = run._engine, max(run._ahead) + 1
    usual: Driver | None = None

    def drive(pause_after: float, stepwise: bool) -> None:
        nonlocal usual
        if engine.evaluations >= end:
            usual = usual or choose_driver(run, evaluator)
            return usual(pause_after, stepwise)
        if engine.evaluations in run._ahead:
            tell_due(run, engine.ask(engine.pending))
        else:
            _drive_rows(run, evaluator, 1)
        return evaluator.seek(engine.evaluations)

    evaluator.seek(engine.evaluations)
    return drive


def choose_driver(
    run: Run, evaluator: Evaluator, as_number: Callable[[object], float] = as_value
) -> Driver:
    engine, call = run._engine, evaluator.objective
    is_plain = call.space.is_plain and not evaluator.conditions
    if is_plain and run._recording is None:
        if (compiled := call.compiled) is not None:
            return lambda pause_after, stepwise: engine.drive_compiled(
                compiled, min(pause_after, SIGNAL_INTERVAL), stepwise
            )
        if call.vectorized:
            return lambda _pause_after, _stepwise: _drive_plain_rows(engine, call)
        # An objective written in C runs no bytecode, so other threads get a turn when we return.
        may_keep_gil = not isinstance(call.fun, FunctionType)
        return lambda pause_after, stepwise: engine.drive_python(
            call.fun, call.args, as_number, pause_after, stepwise or may_keep_gil
        )
    if not evaluator.takes_rows:
        return lambda pause_after, _stepwise: _drive_points(run, evaluator, pause_after)
    if call.wants_batches:
        return lambda _pause_after, _stepwise: _drive_rows(run, evaluator, sys.maxsize)
    return _paced(run, evaluator)


def _drive_plain_rows(engine: Engine, call: Call) -> None:
    points = engine.ask(sys.maxsize)
    shape = points.shape
    engine.tell(as_values(call.fun(points, *call.args), shape))


def _drive_rows(run: Run, evaluator: Evaluator, most: int) -> None:
    points = run._engine.ask(most)
    run._answer(points, *evaluator(points))


def _paced(run: Run, evaluator: Evaluator) -> Driver:
    """Compiled functions cannot be interrupted, so slow ones get few rows at a time."""
    pace = 1

    def drive(_pause_after: float, _stepwise: bool) -> None:
        nonlocal pace
        count, began = min(pace, run._engine.pending), time.perf_counter()
        _drive_rows(run, evaluator, count)
        affordable = count * _PACED_SECONDS / max(time.perf_counter() - began, 1e-9)
        pace = max(min(int(affordable), 4 * pace, 2**20), 1)

    return drive


def _drive_points(run: Run, evaluator: Evaluator, pause_after: float) -> None:
    points = run._engine.ask(sys.maxsize)
    leave_at = time.monotonic() + min(pause_after, run._engine.seconds_left)
    scores = []
    try:
        for point in points:
            scores.append(evaluator.at_point(point))
            if time.monotonic() >= leave_at:
                break
    finally:
        if scores:
            columns: Array = np.array(scores).T.copy()
            run._answer(points[: len(scores)], columns[0], columns[1])
