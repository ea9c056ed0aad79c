"""Whether a batch is worth sharing, and how many points go in each worker's chunk."""

import math
from functools import cache
from importlib.util import find_spec
from typing import NamedTuple

from .._problem.prepared import PreparedProblem
from .._run.workers import Workers

INLINE_SECONDS = 0.01  # between looks at whether evaluations are still too cheap to share

_LEAST_LATENCIES = 10  # of work in a chunk, so that its round trip costs a tenth
_MOST_SECONDS = 0.2
_STEP_SECONDS = 0.005  # compiled functions cannot be interrupted
_MARGIN = 1.25
_FAIR_SAMPLE = 32
# Handing a point to a thread and taking its value back holds the GIL for about 0.6 us, and copying
# a coordinate takes about 5 ns. Two threads gain only on an evaluation that costs over twice that.
_LEAST_PER_POINT = 2e-6
_LEAST_PER_COORDINATE = 1e-8
_TOLERATED_LOSS = 5e-4  # seconds
_WAIT_PER_LOSS = 30
_FIRST_WAIT = 0.03  # starting and stopping threads can take a tenth of this


def may_work_here(problem: PreparedProblem, workers: Workers) -> bool:
    """Whether a run may begin in this thread, and open its pool only once that would gain."""
    if not isinstance(workers, int) or not (problem.is_compiled or problem.has_pointer):
        return False
    return _has_processes() or problem.needs_threads  # a pool that cannot open must say so at once


@cache
def _has_processes() -> bool:
    return find_spec("loky") is not None


class _Tally(NamedTuple):
    seconds: float = 0.0
    points: int = 0
    slowest: float = 0.0


class Sharing:
    """Goes by what evaluations have cost lately: in this batch and the one before, or more."""

    def __init__(self, latency: float, dim: int) -> None:
        self.set_latency(latency)
        self._least_cost = _LEAST_PER_POINT + dim * _LEAST_PER_COORDINATE
        self._earlier = self._current = _Tally()
        self.cost = math.inf  # mean seconds for one evaluation

    def set_latency(self, latency: float) -> None:
        self._least = _LEAST_LATENCIES * latency

    def begin_batch(self) -> None:
        if self._current.points >= _FAIR_SAMPLE:
            self._earlier, self._current = self._current, _Tally()

    def note(self, seconds: float, count: int, slowest: float = 0.0) -> None:
        earlier, so_far = self._earlier, self._current
        self._current = current = _Tally(
            so_far.seconds + seconds, so_far.points + count, max(so_far.slowest, slowest)
        )
        if total := earlier.points + current.points:
            self.cost = max((earlier.seconds + current.seconds) / total, 1e-12)

    def is_worth_sharing(self, count: int) -> bool:
        return count * (self.cost - self._least_cost) > self._least

    @property
    def is_uneven(self) -> bool:
        return max(self._earlier.slowest, self._current.slowest) > 2 * max(self.cost, self._least)

    def chunk_size(self, share: int, time_left: float) -> int:
        """For the next round of one chunk each, when `share` points are left for each worker.

        Rounds shrink, so that the workers finish together, as in factoring (Hummel et al., 1992).
        """
        smallest = max(int(self._least / self.cost), 1)
        if self.is_uneven:
            return min(smallest, share)  # two slow points must not wait for each other
        if (timed := self._earlier.points + self._current.points) < _FAIR_SAMPLE:
            return min(1 + timed // 8, smallest, share)  # the quick ones come back first
        largest = min(_MOST_SECONDS, time_left / 4) / self.cost
        size = max(int(min(share / _MARGIN, largest)), smallest)
        return share if share - size < smallest else size

    @property
    def step(self) -> int:
        return max(int(_STEP_SECONDS / self.cost), 1)

    def patience(self, size: int) -> float:
        return _MARGIN * size * self.cost + self._least


class Ledger:
    """What sharing has really gained over working alone. A loss is followed by a far longer wait.

    Attributes
    ----------
    wait : the seconds to work alone before the next try
    """

    def __init__(self) -> None:
        self.wait = _FIRST_WAIT
        self._cost_alone, self._balance = math.inf, 0.0

    def note_alone(self, seconds: float, count: int) -> None:
        self.wait = max(self.wait - seconds, 0)
        if count and seconds >= INLINE_SECONDS / 2:
            self._cost_alone = seconds / count

    def note_shared(self, seconds: float, count: int) -> None:
        if not count or seconds > INLINE_SECONDS:  # too long for hand-overs to be the cause
            return
        self._balance = min(self._balance + count * self._cost_alone - seconds, INLINE_SECONDS)
        if self._balance < -_TOLERATED_LOSS:
            self.wait, self._balance = -_WAIT_PER_LOSS * self._balance, 0.0
