"""Reads the `workers` option."""

import os
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from .._util.checks import shown, to_int
from .._util.extras import instance_of, require

if TYPE_CHECKING:
    from concurrent.futures import Executor

MAX_WORKERS = 1024


class DaskClient(Protocol):
    def nthreads(self) -> Any: ...


Workers: TypeAlias = "int | Executor | DaskClient"


def read_workers(workers: Any) -> Workers:
    """A count of 1 or more, an Executor or a Dask client. None is 1, and -1 is all cores."""
    if workers is None:
        return 1
    if instance_of(workers, "distributed.cfexecutor", "ClientExecutor"):
        workers = workers._client
    if is_dask_client(workers) and (workers.asynchronous or workers.status == "closed"):
        state = "a closed" if workers.status == "closed" else "an asynchronous"
        raise ValueError(f"workers is {state} Dask client. Pass an open, blocking one.")
    if is_dask_client(workers) or instance_of(workers, "concurrent.futures", "Executor"):
        pool: Workers = workers
        return pool
    count = to_int(workers)
    if count is not None and (count == -1 or 1 <= count <= MAX_WORKERS):
        return count_cores() if count == -1 else count
    is_count = hasattr(workers, "__index__") and not isinstance(workers, bool)
    raise (ValueError if is_count else TypeError)(
        f"workers is {shown(workers)}. Pass 1 to {MAX_WORKERS:,}, -1 for all cores, a "
        "concurrent.futures.Executor or a Dask client."
    )


def is_dask_client(workers: object) -> bool:
    return instance_of(workers, "distributed", "Client")


def require_processes() -> None:
    require("loky", "Running Python objectives in parallel")


def count_cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1
