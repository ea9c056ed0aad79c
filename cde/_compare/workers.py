"""Decides where each run is made."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import NamedTuple

from .._drive.pools.base import Pool
from .._drive.pools.pool import open_pool
from .._drive.progress import Progress
from .._run.workers import Workers, read_workers
from .plan import Job, Plan
from .records import Record, Records


class Share(NamedTuple):
    pool: Pool[Job, Record]
    jobs: Iterator[Job]


def open_shares(plan: Plan, workers: "Workers | None", stack: ExitStack) -> list[Share]:
    """Raises now if the objectives cannot reach the workers. `stack` will close the pools."""
    chosen = read_workers(-1 if workers is None else workers)
    problems = list(range(len(plan.tasks)))
    if not isinstance(chosen, int):
        return [Share(stack.enter_context(open_pool(chosen, plan.perform)), plan.jobs(problems))]

    def share(group: list[int], most: int, threaded: bool) -> Share:
        count = max(min(most, plan.runs * len(plan.methods) * len(group)), 1)
        pool = open_pool(count, _only(plan, group).perform, threaded=threaded)
        return Share(stack.enter_context(pool), plan.jobs(group))

    compiled = [index for index in problems if plan.tasks[index].objective().suits_threads]
    python = sorted({*problems} - {*compiled})
    try:
        first = share(python, chosen, threaded=False)  # they are the ones that may fail
    except (ImportError, TypeError) as error:
        if workers is not None:
            raise
        advice = "Python objectives will use one core. Pass workers=1 to say so, with no warning."
        warnings.warn(f"{error}\n{advice}", RuntimeWarning, stacklevel=3)
        first = share(python, 1, threaded=False)
    return [first, share(compiled, chosen, threaded=True)]


def execute(shares: list[Share], records: Records, progress: bool) -> None:
    """Fills `records`."""
    bar = Progress(records.size, "runs") if progress else None
    finished = 0
    try:
        for pool, jobs in shares:
            for job, record in pool.run(jobs):
                records[job] = record
                finished += 1
                if bar is not None:
                    bar.update(finished)
    except BaseException:
        for pool, _ in shares:
            for job, record in pool.salvage():
                records[job] = record
        raise
    finally:
        if bar is not None:
            bar.close()


def _only(plan: Plan, problems: list[int]) -> Plan:
    """Without the other problems' objectives and data, which may not be able to travel."""
    kept = set(problems)
    tasks = [
        task if index in kept else replace(task, fun=float, call={})
        for index, task in enumerate(plan.tasks)
    ]
    return replace(plan, tasks=tasks)
