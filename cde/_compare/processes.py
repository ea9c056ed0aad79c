"""Makes runs in other processes, for objectives that hold the GIL."""

import pickle
import signal
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import cache
from itertools import islice

import cloudpickle
from loky import ProcessPoolExecutor

from .._progress import REFRESH_SECONDS
from .plan import Job, Plan
from .records import Record
from .workers import Keep

_QUEUED_PER_WORKER = 2

_parcel = b""  # in a worker, the pickled plan


def run_in_processes(parcel: bytes, jobs: Iterator[Job], keep: Keep, count: int) -> None:
    pool = ProcessPoolExecutor(count, initializer=_begin, initargs=(parcel,))
    pending: dict[Future[Record], Job] = {}
    try:
        while True:
            for job in islice(jobs, _QUEUED_PER_WORKER * count - len(pending)):
                pending[pool.submit(_perform, job)] = job
            if not pending:
                return
            for future in wait(pending, REFRESH_SECONDS, FIRST_COMPLETED).done:
                keep(pending[future], future.result())
                del pending[future]
    finally:
        pool.shutdown(kill_workers=bool(pending))
        for future, job in pending.items():
            if future.done() and future.exception() is None:
                keep(job, future.result())


def _begin(parcel: bytes) -> None:
    global _parcel
    _parcel = parcel
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle


@cache
def _plan() -> Plan:
    """Unpacked in a job, from which an error reaches the caller; in `_begin` it would not."""
    try:
        plan: Plan = pickle.loads(_parcel)
    except Exception as error:
        error.add_note("Another process could not load the objectives. Pass workers=1.")
        raise
    return plan


def _perform(job: Job) -> Record:
    try:
        return _plan().perform(job)
    except Exception as error:
        vars(error).pop("cde_result", None)
        try:
            pickle.loads(cloudpickle.dumps(error))
        except Exception:
            stand_in = RuntimeError(f"{type(error).__name__}: {error}")
            stand_in.__notes__ = getattr(error, "__notes__", [])
            raise stand_in from error
        raise
