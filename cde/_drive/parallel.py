"""The evaluator that spreads each batch over a pool, and tells the answers as they come."""

import math
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property

import numpy as np

from .._problem.prepared import PreparedProblem
from .._result import Status
from .._run.state import RunState
from .._run.workers import Workers
from .._util.seeds import seed_word
from .chunks import Answer, Chunk, ChunkTask
from .inline import Inline
from .loop import Stops, consult
from .pools.base import Pool
from .pools.executors import THREAD_LATENCY
from .pools.pool import open_pool
from .sharing import INLINE_SECONDS, Ledger, Sharing, may_work_here


@contextmanager
def open_parallel(
    run: RunState, problem: PreparedProblem, workers: Workers, is_saved: bool
) -> Iterator["Parallel"]:
    """An exception leaves the block with no worker running, and every finished value told."""
    with ExitStack() as stack:
        yield Parallel(run, problem, workers, is_saved, stack)


class Parallel:
    """A compiled problem begins in this thread, and goes to a pool only while that gains."""

    def __init__(
        self,
        run: RunState,
        problem: PreparedProblem,
        workers: Workers,
        is_saved: bool,
        stack: ExitStack,
    ) -> None:
        self._run, self._engine, self._problem = run, run.engine, problem
        self._workers, self._is_saved, self._stack = workers, is_saved, stack
        self._splits_evenly = problem.objective.wants_batches
        self._first = self._end = 0  # the numbers of the evaluations in the batch
        self._points = np.empty((0, 0))
        self._unsent: list[range] = []  # the earliest last
        self._round: list[int] = []  # the sizes of the next chunks
        self._inline: Inline | None = None
        self._has_progressed = False
        self._sharing = Sharing(THREAD_LATENCY, run.space.dim)
        self._ledger = Ledger()
        self._may_work_here = may_work_here(problem, workers)
        if not self._may_work_here:
            self._pool  # noqa: B018  # a problem that cannot travel is refused now

    @cached_property
    def _pool(self) -> Pool[Chunk, Answer]:
        problem = self._problem
        task = ChunkTask(problem, seed_word(self._run.seed))
        pool = self._stack.enter_context(
            open_pool(self._workers, task, threaded=problem.needs_threads)
        )
        self._stack.callback(self._salvage, pool)
        self._sharing.set_latency(pool.latency)
        return pool

    def _salvage(self, pool: Pool[Chunk, Answer]) -> None:
        if pool.pending:
            for chunk, answer in pool.salvage():
                self.tell(chunk, answer)

    def advance(self, pause_after: float, stepwise: bool, stops: Stops) -> None:
        engine, began = self._engine, time.monotonic()
        before, generations = engine.evaluations, engine.generations
        if before >= self._end:
            self._sharing.begin_batch()
            if self._is_better_here():
                return self._advance_here(pause_after, stepwise, stops)
            self._begin_batch()
        while engine.evaluations < self._end and not self._run.done:
            self._step(began + pause_after)
            if time.monotonic() >= began + pause_after:
                break
        self._ledger.note_shared(time.monotonic() - began, engine.evaluations - before)
        if self._run.awaits_polish:
            self._problem.seek(engine.evaluations)
        return consult(engine, stops, generations)

    def tell(self, chunk: Chunk, answer: Answer) -> None:
        if answer.done:
            self._run.tell_at(chunk.first, chunk.points[: answer.done], answer.scores)

    def _is_better_here(self) -> bool:
        if not self._may_work_here or self._engine.early_count:
            return False
        return self._ledger.wait > 0 or not self._sharing.is_worth_sharing(self._engine.pending)

    def _advance_here(self, pause_after: float, stepwise: bool, stops: Stops) -> None:
        engine = self._engine
        if self._inline is None:
            self._problem.seek(engine.evaluations)
            self._inline = Inline(self._run, self._problem)
        is_brief = self._ledger.wait <= 0 and self._sharing.is_worth_sharing(engine.size)
        stretch = 0 if is_brief else INLINE_SECONDS  # if only this batch is too small to share
        before, began = engine.evaluations, time.perf_counter()
        self._inline.advance(min(pause_after, stretch), stepwise, stops)
        seconds, count = time.perf_counter() - began, engine.evaluations - before
        self._sharing.note(seconds, count)
        self._ledger.note_alone(seconds, count)

    def _begin_batch(self) -> None:
        self._inline, self._round = None, []
        self._points, is_early = self._engine.batch()
        self._first = start = self._engine.evaluations
        self._end = start + len(self._points)
        gaps = []
        for known in [*(start + np.flatnonzero(is_early)).tolist(), self._end]:
            gaps.append(range(start, known))
            start = known + 1
        self._unsent = [gap for gap in reversed(gaps) if gap]

    def _step(self, pause_at: float) -> None:
        # Past the time limit, the evaluations in progress still end and count, and at least one.
        if self._engine.seconds_left > 0 or not (self._pool.pending or self._has_progressed):
            self._send()
        if self._pool.pending:
            for chunk, answer in self._pool.collect(pause_at - time.monotonic()):
                self._receive(chunk, answer)
        if self._engine.seconds_left <= 0 and not self._pool.pending:
            self._run.stop(Status.MAX_TIME, keep_places=self._is_saved)

    def _send(self) -> None:
        pool, sharing, workers = self._pool, self._sharing, self._pool.size
        time_left = max(self._engine.seconds_left, 0)
        # A job that waits could begin past the time limit, or be stuck behind a slow one.
        may_wait = time_left >= 3 * sharing.cost and (pool.shares_queue or not sharing.is_uneven)
        while self._unsent and pool.room and (may_wait or pool.pending < workers):
            if not self._round:
                share = math.ceil(sum(map(len, self._unsent)) / workers)
                size = share if self._splits_evenly else sharing.chunk_size(share, time_left)
                self._round = [size] * workers
            size, numbers = self._round.pop(), self._unsent.pop()
            if numbers[size:]:
                self._unsent.append(numbers[size:])
            points = self._points[numbers.start - self._first :][: len(numbers[:size])]
            step = size if self._splits_evenly else sharing.step
            pool.submit(Chunk(numbers.start, points, step, min(sharing.patience(size), time_left)))

    def _receive(self, chunk: Chunk, answer: Answer) -> None:
        self.tell(chunk, answer)
        self._has_progressed = True
        if answer.failure is not None:
            raise answer.failure.error
        self._sharing.note(answer.seconds, answer.done, answer.slowest)
        if left := range(chunk.first + answer.done, chunk.first + len(chunk.points)):
            self._unsent.append(left)
            self._round = []
