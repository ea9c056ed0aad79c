"""Pools on the standard library's threads, and on the caller's executor."""

from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from typing import Any

from ..._util.extras import instance_of
from ..progress import REFRESH_SECONDS
from .base import J, Pool, R
from .parcel import Courier, Parcel

THREAD_LATENCY = 4e-5


class OnExecutor(Pool[J, R]):
    def __init__(self, executor: Executor, size: int, parcel: Parcel) -> None:
        super().__init__(size)
        self._executor, self.parcel = executor, parcel
        if isinstance(executor, ThreadPoolExecutor):
            self.latency = THREAD_LATENCY
        elif instance_of(executor, "concurrent.futures.process", "ProcessPoolExecutor"):
            parcel.label(enclose=False)  # fails here, and not in a thread of the executor

    def _start(self, job: J) -> Future[Any]:
        return self._executor.submit(Courier(self.parcel, enclose=False), job)

    def _start_again(self, job: J) -> Future[Any]:
        return self._executor.submit(Courier(self.parcel, enclose=True), job)

    def _stop(self, failed: bool) -> None:
        # Jobs that still wait will end as they begin. Future.cancel is not used, as a process
        # pool that breaks afterwards would then fail to clean up.
        self.parcel.close()
        running = {future for future in self.jobs if future.running()}
        while running:
            running = wait(running, REFRESH_SECONDS).not_done


class OnThreads(OnExecutor[J, R]):
    def __init__(self, size: int, task: Callable[[J], R]) -> None:
        super().__init__(ThreadPoolExecutor(size, "cde.worker"), size, Parcel(task))

    def _stop(self, failed: bool) -> None:
        self.parcel.close()
        self._executor.shutdown(cancel_futures=True)
