"""Consecutive points of a batch as one job: how many to take, and how a worker evaluates them."""

import math
import time
from typing import NamedTuple

import numpy as np

from .._checks import Array
from .._compiled import one_at_a_time
from .._evaluator import Evaluator
from .._seeds import Noise, run_noise
from .cancellation import Cancelled
from .failure import Failure

_LEAST_LATENCIES = 10  # of work in a chunk, so that its round trip costs a tenth
_MOST_SECONDS = 0.02


class Chunk(NamedTuple):
    first: int  # the count of evaluations that precede it
    points: Array
    patience: float  # seconds after which the worker hands back the points that are left


class Answer(NamedTuple):
    values: list[float]  # of the chunk's first points
    violations: list[float]
    seconds: float
    failure: Failure | None


class ChunkTask:
    def __init__(self, evaluator: Evaluator, noise_seed: int) -> None:
        self._evaluator, self._noise_seed = evaluator, noise_seed
        self._functions = [call.fun for call in evaluator.calls]

    def __call__(self, chunk: Chunk) -> Answer:
        noise = Noise(self._noise_seed, chunk.first)
        outer_noise = run_noise.set(noise)
        try:
            with one_at_a_time(self._functions):
                return (self._rows if self._evaluator.takes_rows else self._points)(chunk, noise)
        finally:
            run_noise.reset(outer_noise)

    def _rows(self, chunk: Chunk, noise: Noise) -> Answer:
        began = time.perf_counter()
        values, violations = self._evaluator.with_noise(noise)(chunk.points)
        seconds = time.perf_counter() - began
        if violations is None:
            violations = np.zeros(len(values))
        return Answer(values.tolist(), violations.tolist(), seconds, None)

    def _points(self, chunk: Chunk, noise: Noise) -> Answer:
        evaluator, began = self._evaluator.with_noise(noise), time.perf_counter()
        values, violations, failure = [], [], None
        try:
            for number, point in enumerate(chunk.points, chunk.first):
                noise.drawn = number
                value, violation = evaluator.at_point(point)
                values.append(value)
                violations.append(violation)
                if time.perf_counter() - began > chunk.patience:
                    break
        except Cancelled:
            raise
        except BaseException as error:
            failure = Failure(error)
        return Answer(values, violations, time.perf_counter() - began, failure)


class Pace:
    """Sizes chunks by what evaluations have cost in this batch and the one before."""

    def __init__(self, latency: float) -> None:
        self._least = _LEAST_LATENCIES * latency
        self._most = max(_MOST_SECONDS, self._least)
        self.patience = 2 * self._most
        self._earlier = self._current = (0.0, 0)  # seconds and evaluations

    def begin_batch(self) -> None:
        self._earlier, self._current = self._current, (0.0, 0)

    def note(self, seconds: float, count: int) -> None:
        self._current = self._current[0] + seconds, self._current[1] + count

    @property
    def cost(self) -> float:
        """Seconds for one evaluation; inf until one has been timed."""
        count = self._earlier[1] + self._current[1]
        return max((self._earlier[0] + self._current[0]) / count, 1e-12) if count else math.inf

    def is_worth_sharing(self, count: int) -> bool:
        return count * self.cost > self._least

    def chunk_size(self, unsent: int, share: int, workers: int) -> int:
        """Chunks shrink towards the end of a batch, so that the workers finish together."""
        cost = self.cost
        guided = min(unsent / (4 * workers), self._most / cost)
        return max(int(guided), min(int(self._least / cost), share), 1)
