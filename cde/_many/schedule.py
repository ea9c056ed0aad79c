"""Cuts the rows into chunks, and hands those to the workers."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._binding import stride_after
from .._drive.pools.base import Pool
from .._drive.pools.pool import open_pool
from .._drive.progress import REFRESH_SECONDS, Progress
from .._util.checks import Array
from .data import Table
from .job import Chunk, Job
from .outcomes import Outcomes

_MOST_ROWS = 4096
_MOST_BYTES = 2**20
_LATENCIES = 50  # a chunk's work should dwarf its round trip


class Schedule:
    def __init__(
        self, job: Job, table: Table, seeds: NDArray[np.uint64], starts: Array | None
    ) -> None:
        self._job, self._table, self._seeds, self._starts = job, table, seeds, starts
        self.outcomes = Outcomes(0, table.count, job.space)
        self._most_rows = max(min(_MOST_ROWS, _MOST_BYTES // max(table.row_bytes, 1)), 1)
        self._stride = 1  # rows in the next chunk
        self._unfinished: dict[int, Outcomes] = {}

    def run(self, workers: object, bar: Progress | None) -> None:
        """Fills `outcomes`, with all that is finished even if something is raised."""
        with open_pool(workers, self._job, threaded=self._job.suits_threads) as pool:
            finished, seconds = 0, max(REFRESH_SECONDS, _LATENCIES * pool.latency)
            try:
                for _, part in pool.run(self._chunks(pool)):
                    self._keep(part)
                    self._stride = stride_after(len(part.x), part.seconds, seconds, self._most_rows)
                    finished += len(part.x)
                    if bar is not None:
                        bar.update(finished)
            except BaseException:
                for _, part in pool.salvage():
                    self._keep(part)
                raise
            finally:
                for part in self._unfinished.values():  # in this process, they fill in place
                    self.outcomes.take_in(part)

    def _chunks(self, pool: Pool[Chunk, Outcomes]) -> Iterator[Chunk]:
        start = 0
        while left := self._table.count - start:
            # Smaller towards the end, so that the workers finish together.
            stop = start + min(self._stride, max(left // (2 * pool.size), 1))
            x0 = None if self._starts is None else self._starts[start:stop].copy()
            self._unfinished[start] = part = Outcomes(start, stop - start, self._job.space)
            yield Chunk(self._table.rows(start, stop), self._seeds[start:stop], x0, part)
            start = stop

    def _keep(self, part: Outcomes) -> None:
        self.outcomes.take_in(part)
        self._unfinished.pop(part.start, None)
