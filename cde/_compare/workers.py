"""Decides where each run is made."""

import os
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

from .._checks import shown
from .._compiled import suits_threads
from .._extras import require
from .._progress import Progress
from ..functions import Function
from .plan import Job, Plan, Task
from .records import Record, Records

MAX_WORKERS = 1024

Keep: TypeAlias = Callable[[Job, Record], None]


class Crew(NamedTuple):
    compiled: list[int]  # the problems that threads can share
    threads: int
    python: list[int]
    processes: int
    parcel: bytes | None


def assign_workers(plan: Plan, workers: int | None) -> Crew:
    count = _read_workers(workers)
    problems = range(len(plan.tasks))
    compiled = [index for index in problems if _releases_gil(plan.tasks[index])]
    python = [index for index in problems if not _releases_gil(plan.tasks[index])]
    runs_each = plan.runs * len(plan.methods)
    threads, processes = (min(count, runs_each * len(group)) for group in (compiled, python))
    parcel = _parcel(plan, insist=workers is not None) if processes > 1 else None
    return Crew(compiled, threads, python, processes, parcel)


def execute(plan: Plan, crew: Crew, records: Records, progress: bool) -> None:
    """Fills `records`. Whatever is raised, no worker outlives the call."""
    compiled, threads, python, processes, parcel = crew
    bar = Progress(records.size, "runs") if progress else None
    finished = 0

    def keep(job: Job, record: Record) -> None:
        nonlocal finished
        records[job] = record
        finished += 1
        if bar is not None:
            bar.update(finished)

    try:
        # Python objectives go first: they are the ones that may fail.
        if parcel is None:
            _run_here(plan, plan.jobs(python), keep)
        else:
            from .processes import run_in_processes

            run_in_processes(parcel, plan.jobs(python), keep, processes)
        if threads > 1:
            from .threads import run_in_threads

            run_in_threads(plan, plan.jobs(compiled), keep, threads)
        else:
            _run_here(plan, plan.jobs(compiled), keep)
    finally:
        if bar is not None:
            bar.close()


def _releases_gil(task: Task) -> bool:
    return isinstance(task.fun, Function) or suits_threads(task.fun, **task.call)


def _run_here(plan: Plan, jobs: Iterator[Job], keep: Keep) -> None:
    for job in jobs:
        keep(job, plan.perform(job))


def _read_workers(workers: object) -> int:
    message = f"workers is {shown(workers)}. Pass 1 to {MAX_WORKERS:,}, or -1 for all cores."
    if workers is None:
        workers = -1
    if isinstance(workers, bool) or not hasattr(workers, "__index__"):
        raise TypeError(message)
    count: int = workers.__index__()
    if count == -1:
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1
    if not 1 <= count <= MAX_WORKERS:
        raise ValueError(message)
    return count


def _parcel(plan: Plan, insist: bool) -> bytes | None:
    """The plan, packed for other processes; None, with a warning, if it must stay in this one."""
    try:
        require("loky", "Running Python objectives in parallel")
        import cloudpickle

        try:
            return bytes(cloudpickle.dumps(plan))
        except Exception as error:
            raise TypeError(f"An objective cannot be sent to other processes: {error}") from error
    except (ImportError, TypeError) as error:
        if insist:
            raise type(error)(f"{error}\nTo use one core, pass workers=1.") from error
        advice = "Python objectives will use one core. Pass workers=1 to say so, with no warning."
        warnings.warn(f"{error}\n{advice}", RuntimeWarning, stacklevel=4)
        return None
