"""The driver that spreads each batch over a pool."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from .._ahead import tell_all, tell_due
from .._compiled import suits_threads
from .._drivers import Driver, choose_driver
from .._evaluator import Evaluator
from .._pointers import function_pointer
from .._result import Status
from .._run import Run
from .._seeds import seed_word
from .base import Pool
from .choice import Workers
from .chunks import Answer, Chunk, ChunkTask
from .pace import Pace
from .pool import open_pool

_SERIAL_SECONDS = 0.02  # between looks at whether evaluations are still too cheap to share


@contextmanager
def open_parallel_driver(
    run: Run, evaluator: Evaluator, workers: Workers, deadline: float
) -> Iterator[Driver]:
    threaded = _needs_threads(evaluator)
    with open_pool(workers, ChunkTask(evaluator, seed_word(run._seed)), threaded=threaded) as pool:
        may_work_here = threaded and isinstance(workers, int)
        driver = _ParallelDriver(run, evaluator, pool, deadline, may_work_here)
        try:
            yield driver
        finally:
            if pool.pending:
                for chunk, answer in pool.salvage():
                    driver.keep(chunk, answer)


def _needs_threads(evaluator: Evaluator) -> bool:
    """If all the functions release the GIL, or one is a C pointer, which cannot travel."""
    calls = evaluator.calls
    return any(function_pointer(call.fun) is not None for call in calls) or all(
        suits_threads(call.fun, call.args, call.vectorized) for call in calls
    )


class _ParallelDriver:
    def __init__(
        self,
        run: Run,
        evaluator: Evaluator,
        pool: Pool[Chunk, Answer],
        deadline: float,
        may_work_here: bool,
    ) -> None:
        self._run, self._engine, self._evaluator = run, run._engine, evaluator
        self._pool, self._pace = pool, Pace(pool.latency, run._space.dim)
        self._deadline, self._may_work_here = deadline, may_work_here
        self._splits_evenly = evaluator.objective.wants_batches
        self._first = self._end = 0  # the numbers of the evaluations in the batch
        self._points = np.empty((0, 0))
        self._unsent: list[range] = []  # the earliest last
        self._round: list[int] = []  # the sizes of the next chunks
        self._serial: Driver | None = None
        self._has_progressed = False

    def __call__(self, pause_after: float, stepwise: bool) -> None:
        engine, pause_at = self._engine, time.monotonic() + pause_after
        if engine.evaluations >= self._end:
            self._pace.begin_batch()
            if self._is_too_cheap():
                return self._drive_here(pause_after, stepwise)
            self._begin_batch()
        while engine.evaluations < self._end and not self._run.done:
            self._step(pause_at)
            if time.monotonic() >= pause_at:
                break
        if self._run._awaits_polish:
            self._evaluator.seek(engine.evaluations)
        return None

    def keep(self, chunk: Chunk, answer: Answer) -> None:
        self._run._ahead.update(enumerate(answer.scores, chunk.first))

    def _is_too_cheap(self) -> bool:
        is_cheap = self._may_work_here and not self._pace.is_worth_sharing(self._engine.pending)
        return is_cheap and not self._run._ahead

    def _drive_here(self, pause_after: float, stepwise: bool) -> None:
        engine = self._engine
        if self._serial is None:
            self._evaluator.seek(engine.evaluations)
            self._serial = choose_driver(self._run, self._evaluator)
        stretch = 0 if self._pace.is_worth_sharing(engine.size) else _SERIAL_SECONDS
        before, began = engine.evaluations, time.perf_counter()
        self._serial(min(pause_after, stretch), stepwise)
        self._pace.note(time.perf_counter() - began, engine.evaluations - before)

    def _begin_batch(self) -> None:
        self._serial, self._round = None, []
        self._points = self._engine.ask(self._engine.pending)
        self._first = start = self._engine.evaluations
        self._end = start + len(self._points)
        gaps = []
        for known in [*sorted(n for n in self._run._ahead if start <= n < self._end), self._end]:
            gaps.append(range(start, known))
            start = known + 1
        self._unsent = [gap for gap in reversed(gaps) if gap]

    def _step(self, pause_at: float) -> None:
        # Past the time limit, the evaluations in progress still end and count, and at least one.
        if time.monotonic() < self._deadline or not (self._pool.pending or self._has_progressed):
            self._send()
        if self._pool.pending:
            for chunk, answer in self._pool.collect(pause_at - time.monotonic()):
                self._receive(chunk, answer)
        if time.monotonic() < self._deadline:
            self._tell_due()
        elif not self._pool.pending:
            if self._run._autosave is None:
                tell_all(self._run)
            else:
                self._tell_due()  # the checkpoint keeps the others in their places
            self._run._stop(Status.MAX_TIME)

    def _tell_due(self) -> None:
        tell_due(self._run, self._points[self._engine.evaluations - self._first :])

    def _send(self) -> None:
        pool, pace, workers = self._pool, self._pace, self._pool.size
        time_left = max(self._deadline - time.monotonic(), 0)
        # A job that waits could begin past the time limit, or be stuck behind a slow one.
        may_wait = time_left >= 3 * pace.cost and (pool.shares_queue or not pace.is_uneven)
        while self._unsent and pool.room and (may_wait or pool.pending < workers):
            if not self._round:
                share = math.ceil(sum(map(len, self._unsent)) / workers)
                size = share if self._splits_evenly else pace.chunk_size(share, time_left)
                self._round = [size] * workers
            size, numbers = self._round.pop(), self._unsent.pop()
            if numbers[size:]:
                self._unsent.append(numbers[size:])
            points = self._points[numbers.start - self._first :][: len(numbers[:size])]
            step = size if self._splits_evenly else pace.step
            pool.submit(Chunk(numbers.start, points, step, min(pace.patience(size), time_left)))

    def _receive(self, chunk: Chunk, answer: Answer) -> None:
        self.keep(chunk, answer)
        self._has_progressed = True
        if answer.failure is not None:
            raise answer.failure.error
        self._pace.note(answer.seconds, len(answer.scores), answer.slowest)
        if left := range(chunk.first + len(answer.scores), chunk.first + len(chunk.points)):
            self._unsent.append(left)
            self._round = []
