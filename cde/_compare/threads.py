"""Makes runs on threads, for objectives that release the GIL."""

import ctypes
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue

from .._progress import REFRESH_SECONDS
from .plan import Job, Plan
from .records import Record
from .workers import Keep


class _Cancelled(BaseException):
    """To a worker thread what KeyboardInterrupt is to the main one."""


def run_in_threads(plan: Plan, jobs: Iterator[Job], keep: Keep, count: int) -> None:
    # A future for each run would cost as much as a short run, and could not be stopped once begun.
    waiting = iter(list(jobs))  # unlike a generator, it can be shared
    finished: deque[tuple[Job, Record]] = deque()
    endings: SimpleQueue[BaseException | None] = SimpleQueue()
    dismissals: SimpleQueue[None] = SimpleQueue()
    cancellable: list[int] = []
    stopping = False

    def work() -> None:
        with suppress(_Cancelled):
            cancellable.append(threading.get_ident())
            try:
                for job in waiting:
                    if stopping:
                        break
                    finished.append((job, plan.perform(job)))
                endings.put(None)
            except BaseException as error:
                endings.put(error)
            dismissals.get()  # stay in this block until _Cancelled can no longer be sent

    def collect() -> None:
        while finished:
            keep(*finished[0])
            finished.popleft()  # only now, as Ctrl-C may come at any line

    threads = [threading.Thread(target=work, name="cde.compare", daemon=True) for _ in range(count)]
    try:
        for thread in threads:
            thread.start()
        working = count
        while working:
            with suppress(Empty):
                if (error := endings.get(timeout=REFRESH_SECONDS)) is not None:
                    raise error
                working -= 1
            collect()
    finally:
        stopping = True
        for ident in cancellable:
            _cancel(ident)
        for _ in threads:
            dismissals.put(None)
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()
        collect()


def _cancel(ident: int) -> None:
    """Raises _Cancelled in a thread when it next runs Python: within 50 ms, in a compiled run."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(ident), ctypes.py_object(_Cancelled))
