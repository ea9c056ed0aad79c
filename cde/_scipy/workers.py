"""SciPy's `workers`: a map, or a number of processes."""

import math
import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from .._problem.calls import Call
from .._util.checks import Array, to_float
from ..functions import Function
from .objective import ScipyProblem, as_scalar

_JOBS_PER_WORKER = 4  # in a generation, as in multiprocessing's map


def read_spread(workers: Any) -> Any:
    """A map, a count or a pool; or None for 1, which evaluates here."""
    if to_float(workers) == 1:
        return None
    if callable(workers):
        return workers
    from .._run.workers import read_workers

    is_float = isinstance(workers, float) and math.isfinite(workers)
    return read_workers(int(workers) if is_float else workers)


@contextmanager
def spread_over(workers: Any, problem: ScipyProblem) -> Iterator[None]:
    """Inside the block, the objective is evaluated by the workers."""
    is_built_in = isinstance(problem.objective.fun, Function)  # which costs less than a hand-over
    with ExitStack() as stack:
        if callable(workers):
            problem.use_map(workers)
        elif workers is not None and not is_built_in:
            problem.evaluate_by(partial(_share, _open(stack, workers, problem.objective)))
        yield


def _open(stack: ExitStack, workers: Any, call: Call) -> Any:
    """Our own pool where it can serve. Else the standard library's processes, as in SciPy."""
    from .._drive.pools.pickling import pack
    from .._drive.pools.pool import open_pool

    task: Any = partial(_evaluate, call)
    threaded = call.suits_threads
    if isinstance(workers, int) and workers > 1 and not threaded:
        try:
            pack(task)
        except TypeError as refusal:
            task = _ByName(task, refusal)
        if isinstance(task, _ByName) or find_spec("loky") is None:
            workers = stack.enter_context(_standard_processes(workers))
    return stack.enter_context(open_pool(workers, task, threaded=threaded))


class _ByName:
    """cloudpickle copies a script's functions with their globals; pickle only names them."""

    def __init__(self, task: Callable[..., Any], refusal: TypeError) -> None:
        with suppress(Exception):
            self._packed = pickle.dumps(task)
            return
        raise refusal

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (self._packed,)


def _standard_processes(count: int) -> Any:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    # A fork may deadlock, so it is used only if the user has asked for it.
    safe = "forkserver" if os.name == "posix" else "spawn"
    start = multiprocessing.get_start_method(allow_none=True) or safe
    return ProcessPoolExecutor(count, multiprocessing.get_context(start))


def _share(pool: Any, points: Array) -> Array:
    values, step = np.empty(len(points)), -(-len(points) // (_JOBS_PER_WORKER * max(pool.size, 1)))
    jobs = ((first, points[first : first + step]) for first in range(0, len(points), step))
    for (first, _), answers in pool.run(jobs):
        values[first : first + step] = answers
    return values


def _evaluate(call: Call, job: tuple[int, Array]) -> Any:
    if call.compiled is not None:
        return call.at_rows(job[1])
    return [as_scalar(call.at_point(point)) for point in job[1]]
