"""What a comparison keeps: its design, and a small record of each run."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._result import Result

CURVE_POINTS = 101

RECORD = np.dtype(
    [
        ("finished", "?"),
        ("value", "f8"),
        ("nfev", "i8"),
        ("evals_to_target", "i8"),  # -1 if the run did not succeed
        ("out_of_bounds", "i8"),
        ("curve_nfev", "i8", CURVE_POINTS),
        ("curve_best", "f8", CURVE_POINTS),
    ]
)
Record: TypeAlias = tuple[Any, ...]
Records: TypeAlias = NDArray[np.void]  # by method, problem and run

_FRACTIONS = np.linspace(0, 1, CURVE_POINTS)


def record_of(result: Result) -> Record:
    history = result.history
    if len(history.nfev):
        kept = (_FRACTIONS * (len(history.nfev) - 1)).astype(np.intp)
        curve: Record = history.nfev[kept], history.best[kept]
    else:
        curve = result.nfev, result.fun
    succeeded = result.evals_to_target is not None and math.isfinite(result.fun)
    evals_to_target = result.evals_to_target if succeeded else -1
    return True, result.fun, result.nfev, evals_to_target, result.out_of_bounds, *curve


@dataclass(frozen=True, kw_only=True)
class Goal:
    """A problem without its objective."""

    name: str
    f_min: float | None
    tolerance: float
    limits: dict[str, float]

    @property
    def target(self) -> float | None:
        if self.f_min is None:
            return None
        target = self.f_min + self.tolerance
        rounded_up = target - self.f_min > self.tolerance
        return math.nextafter(target, -math.inf) if rounded_up else target


@dataclass(frozen=True, kw_only=True)
class Design:
    methods: dict[str, str]  # each label's repr
    goals: list[Goal]
    seed: int
    seeds: NDArray[np.int64]  # by problem and run
    stop_at_target: bool
