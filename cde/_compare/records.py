"""What a comparison keeps: its design, and a small record of each run."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._result import Result
from .._util.checks import Array
from .trace import Trace

CURVE_POINTS = 101
# BBOB's ladder of errors: five to a decade, from 1e2 to 1e-8. Whole decades are as they are typed.
TARGETS = np.array([float(f"{10 ** (k % 5 / 5):.15f}e{k // 5}") for k in range(10, -41, -1)])

RECORD = np.dtype(
    [
        ("finished", "?"),
        ("value", "f8"),
        ("nfev", "i8"),
        ("evals_to_target", "i8"),  # -1 if the run did not succeed
        ("out_of_bounds", "i8"),
        ("curve_nfev", "i8", CURVE_POINTS),
        ("curve_best", "f8", CURVE_POINTS),
        ("run_lengths", "i8", len(TARGETS)),  # -1 for a target that was not reached
    ]
)
Record: TypeAlias = tuple[Any, ...]
Records: TypeAlias = NDArray[np.void]  # by method, problem and run
Counts: TypeAlias = NDArray[np.int64]

_FRACTIONS = np.linspace(0, 1, CURVE_POINTS)


@dataclass(frozen=True, kw_only=True)
class Goal:
    """A problem without its objective."""

    name: str
    f_min: float | None
    tolerance: float
    limits: dict[str, float]
    is_bare: bool = False  # a method ran without its usual finish
    digests: dict[str, str] | None = None  # of the bounds and the like, to recognise a checkpoint

    @property
    def target(self) -> float | None:
        if self.f_min is None:
            return None
        target = self.f_min + self.tolerance
        rounded_up = target - self.f_min > self.tolerance
        return math.nextafter(target, -math.inf) if rounded_up else target


@dataclass(frozen=True, kw_only=True)
class Design:
    methods: dict[str, str]  # each label's description
    goals: list[Goal]
    seed: int
    seeds: NDArray[np.int64]  # by problem and run
    stop_at_target: bool


def record_of_result(result: Result, trace: Trace | None, goal: Goal) -> Record:
    history = result.history
    if len(history.nfev):
        kept = (_FRACTIONS * (len(history.nfev) - 1)).astype(np.intp)
        curve: Record = history.nfev[kept], history.best[kept]
    else:
        curve = result.nfev, result.fun
    succeeded = result.evals_to_target is not None and math.isfinite(result.fun)
    evals_to_target = result.evals_to_target if succeeded else -1
    if trace is None:
        steps = np.append(history.nfev, result.nfev), np.append(history.best, result.fun)
    else:
        steps = trace.steps()
    lengths = _run_lengths(*steps, evals_to_target or 0, goal)
    return True, result.fun, result.nfev, evals_to_target, result.out_of_bounds, *curve, lengths


def record_of_trace(trace: Trace, out_of_bounds: int, goal: Goal) -> Record:
    counts, bests = trace.steps()
    evals_to_target = -1
    if goal.target is not None and -math.inf < trace.best <= goal.target:
        evals_to_target = int(counts[(bests <= goal.target).argmax()])
    at = np.maximum(np.rint(_FRACTIONS * trace.nfev), min(trace.nfev, 1)).astype(np.int64)
    curve = at, bests[counts.searchsorted(at, "right") - 1]
    lengths = _run_lengths(counts, bests, evals_to_target, goal)
    return True, trace.best, trace.nfev, evals_to_target, out_of_bounds, *curve, lengths


def with_run_lengths(old: Records, goals: list[Goal]) -> Records:
    """For records from release 0.1.0, whose curves are all there is to go by."""
    records = np.zeros(old.shape, RECORD)
    for name in old.dtype.names or ():
        records[name] = old[name]
    for method, problem, run in np.argwhere(records["finished"]):
        record = records[method, problem, run]
        counts = np.append(record["curve_nfev"], record["nfev"])
        bests = np.append(record["curve_best"], record["value"])
        lengths = _run_lengths(counts, bests, record["evals_to_target"], goals[problem])
        records["run_lengths"][method, problem, run] = lengths
    return records


def _run_lengths(counts: Counts, bests: Array, evals_to_target: int, goal: Goal) -> Counts:
    """The first of the counts at which the error is within each target."""
    if goal.f_min is None or not math.isfinite(bests[-1]):
        return np.full(len(TARGETS), -1)
    with np.errstate(over="ignore"):
        errors = np.where(np.isnan(bests), np.inf, bests - goal.f_min)
    lengths: Counts = np.append(counts, -1)[np.searchsorted(-errors, -TARGETS)]
    if evals_to_target > 0:  # it is exact, where the counts may be those of whole generations
        lengths[(goal.tolerance <= TARGETS) & (lengths > evals_to_target)] = evals_to_target
    return lengths
