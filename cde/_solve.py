"""Drives a run to its end, with its callback and progress bar."""

import math
from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING

from ._ahead import tell_all
from ._bounds import Bounds
from ._calls import Call, Objective
from ._checks import as_flag, read_args, shown
from ._compiled import is_objective
from ._drivers import Driver, open_driver
from ._evaluator import Evaluator
from ._options import Options, refuse_unknown
from ._polish import Solver, polish, read_solver
from ._progress import REFRESH_SECONDS, Progress
from ._result import Result, Status, attach_result
from ._run import Run
from ._seeds import Noise, run_noise, seed_word
from ._workers.cancellation import check_cancelled, is_cancelled
from ._workers.choice import read_workers

if TYPE_CHECKING:
    from .methods import Method


def solve(
    method: "Method", fun: Objective, bounds: Bounds, options: Options, stop_at_target: bool = True
) -> Result:
    refuse_unknown(options, Options.__annotations__)
    if not is_objective(fun):
        raise TypeError(f"fun is {shown(fun)}. Pass a function of x, then the bounds.")
    callback = options.pop("callback", None)
    if callback is not None and not callable(callback):
        raise TypeError(f"callback is {shown(callback)}. Pass a function of a Result, or None.")
    args = read_args(options.pop("args", None))
    vectorized = as_flag("vectorized", options.pop("vectorized", False))
    progress = as_flag("progress", options.pop("progress", False))
    record = as_flag("record", options.pop("record", False))
    solver = read_solver(given) if callable(given := options.get("polish")) else None
    workers = read_workers(options.pop("workers", None))

    run = Run._start(
        method, bounds, options, stop_at_target, driven=True, vectorized=vectorized, record=record
    )
    noise = Noise(seed_word(run._seed), run._engine.evaluations)
    objective = Call(fun, run._space, args, vectorized, noise)
    evaluator = Evaluator(objective, run._conditions)
    bar = Progress(run._most_evaluations(), "evals") if progress else None
    outer_noise = run_noise.set(noise)
    try:
        is_polished = bool(options.get("polish"))
        with (
            nullcontext() if run._autosave is None else run._autosave.saving_last(run),
            open_driver(run, evaluator, workers) as driver,
        ):
            _drive(run, driver, evaluator, solver, callback, bar, is_polished)
        return run.result()
    except BaseException as error:
        tell_all(run)
        run._stop(Status.INTERRUPTED)
        attach_result(error, run.result)
        raise
    finally:
        run_noise.reset(outer_noise)
        if bar is not None:
            bar.close()


def _drive(
    run: Run,
    driver: Driver,
    evaluator: Evaluator,
    solver: Solver | None,
    callback: Callable[[Result], object] | None,
    bar: Progress | None,
    is_polished: bool,
) -> None:
    engine, autosave = run._engine, run._autosave
    pause_after = math.inf if bar is None and is_cancelled.get() is None else REFRESH_SECONDS
    # A polish may be too short to show between two pauses.
    stepwise = callback is not None or (bar is not None and is_polished)

    def report() -> None:
        check_cancelled()  # this run may itself be a job in a pool
        if autosave is not None:
            autosave.save_if_due(run)
        if bar is not None:
            stage = "polishing" if engine.polishing and not run.done else ""
            bar.update(engine.evaluations, f"best {engine.best_value:.6g}", stage)

    while not run.done:
        generations = engine.generations
        if solver is not None and run._awaits_polish:
            polish(run, evaluator, solver, report)
        else:
            driver(min(pause_after, autosave.seconds_left) if autosave else pause_after, stepwise)
        report()
        if callback is not None and engine.generations > generations and _stops(callback, run):
            run._stop(Status.CALLBACK)


def _stops(callback: Callable[[Result], object], run: Run) -> bool:
    try:
        returned = callback(run.result())
    except StopIteration:
        return True
    try:
        return bool(returned)
    except (TypeError, ValueError):
        raise TypeError(
            f"callback returned {shown(returned)}. Return True to stop, or None to go on."
        ) from None
