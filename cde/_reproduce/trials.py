"""Makes the runs behind a row, once each."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from .._compare.compare import compare
from .._compare.comparison import Comparison
from .._run.workers import Workers
from ..functions import Problem
from ..methods import Method

QUICK_RUNS = 6  # the fewest with which the signed-rank test can reach 5%


class Setup(NamedTuple):
    """The experiment behind one row. A run succeeds within `tolerance` of the minimum."""

    methods: dict[str, Method]
    problem: Problem
    limits: dict[str, float]
    tolerance: float
    runs: int


@dataclass
class Trials:
    """Keeps its runs, because several tables show the same ones."""

    seed: int = 0
    quick: bool = False
    workers: "Workers | None" = None
    _made: dict[Hashable, Comparison] = field(default_factory=dict)

    def run(self, setup: Setup) -> dict[str, Comparison]:
        """A comparison for each method alone. Their runs pair up, since seeds follow the name."""
        return {label: self._run(method, setup) for label, method in setup.methods.items()}

    def _run(self, method: Method, setup: Setup) -> Comparison:
        _, problem, limits, tolerance, runs = setup
        key = (method, problem.fun, tuple(problem.bounds), tuple(limits.items()), tolerance, runs)
        if key not in self._made:
            self._made[key] = compare(
                method,
                problem,
                runs=QUICK_RUNS if self.quick else runs,
                seed=self.seed,
                tolerance=tolerance,
                workers=self.workers,
                progress=False,
                **limits,  # type: ignore[arg-type]
            )
        return self._made[key]
