"""Consecutive points of a batch as one job, and how a worker evaluates them."""

import time
from typing import Any, NamedTuple

import numpy as np

from .._checks import Array
from .._compiled import one_at_a_time
from .._evaluator import Evaluator
from .._seeds import Noise, run_noise
from .cancellation import Cancelled
from .failure import Failure


class Chunk(NamedTuple):
    first: int  # the count of evaluations that precede it
    points: Array
    step: int  # rows in one call, for functions that take rows
    patience: float  # seconds after which the worker hands back the points that are left


class Answer(NamedTuple):
    scores: list[tuple[float, float]]  # the value and violation of the chunk's first points
    seconds: float
    slowest: float  # seconds for one point
    failure: Failure | None


class ChunkTask:
    def __init__(self, evaluator: Evaluator, noise_seed: int) -> None:
        self._evaluator, self._noise_seed = evaluator, noise_seed
        self._functions = [call.fun for call in evaluator.calls]
        self._errstate: Any = np.geterr()

    def __call__(self, chunk: Chunk) -> Answer:
        noise = Noise(self._noise_seed, chunk.first)
        outer_noise = run_noise.set(noise)
        try:
            with one_at_a_time(self._functions), np.errstate(**self._errstate):
                return self._answer(chunk, noise)
        finally:
            run_noise.reset(outer_noise)

    def _answer(self, chunk: Chunk, noise: Noise) -> Answer:
        evaluator = self._evaluator.with_noise(noise)
        scores: list[tuple[float, float]] = []
        began = now = time.perf_counter()
        slowest, failure = 0.0, None
        try:
            while (done := len(scores)) < len(chunk.points) and now - began <= chunk.patience:
                noise.drawn = chunk.first + done
                if evaluator.takes_rows:
                    values, violations = evaluator(chunk.points[done : done + chunk.step])
                    excess = [0.0] * len(values) if violations is None else violations.tolist()
                    scores.extend(zip(values.tolist(), excess, strict=True))
                else:
                    scores.append(evaluator.at_point(chunk.points[done]))
                before, now = now, time.perf_counter()
                slowest = max(slowest, (now - before) / (len(scores) - done))
        except Cancelled:
            raise
        except BaseException as error:
            failure = Failure(error)
        return Answer(scores, now - began, slowest, failure)
