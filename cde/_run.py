"""A run whose points the caller evaluates."""

import math
import sys
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._binding import MAX_COORDINATES, MAX_POPULATION, Engine
from ._bounds import Bounds, read_bounds, read_points
from ._checks import Array, as_count, as_flag, as_number, shown, to_array
from ._messages import describe
from ._options import LIMITS, RunOptions, refuse_unknown, set_choice
from ._result import History, Result, Status
from ._seeds import read_seed, seed_word

if TYPE_CHECKING:
    from ._recording import Recording
    from .methods import Method

_STATUSES = tuple(Status)


class Run:
    """A search in progress, made by `Method.start`: ask for points, and tell their values.

    For one seed it visits the same points as `minimize`, however the batches are cut.
    """

    def __init__(
        self, method: "Method", bounds: Bounds, options: RunOptions, stop_at_target: bool = True
    ) -> None:
        refuse_unknown(options, RunOptions.__annotations__)
        box = read_bounds(bounds)
        self._dim: int = box.shape[1]
        settings = method._settings()
        self._limits = {
            name: as_number(name, value)
            for name in LIMITS
            if (value := options.get(name)) is not None
        }
        for name, number in self._limits.items():
            settings.set_number(name, number)
        maximize = as_flag("maximize", options.get("maximize", False))
        settings.set_number("maximize", maximize)
        settings.set_number("stop_at_target", stop_at_target)

        x0, init = options.get("x0"), options.get("init")
        start = None if x0 is None else read_points("x0", x0, self._dim, ndim=1)
        points = values = None
        if isinstance(init, str):
            set_choice(settings, "init", init)
        elif isinstance(init, Result):
            points, values = self._best_members(init, method.population_size, maximize)
        elif init is not None:
            points = self._read_init(init)

        self._seed = read_seed(options.get("seed"))
        self._engine = Engine(settings, seed_word(self._seed), box, start, points, values)
        self._limits["max_evals"] = self._engine.max_evals
        self._asked = 0
        self._recording: Recording | None = None

    def _read_init(self, init: Any) -> Array:
        most_rows = min(MAX_POPULATION, MAX_COORDINATES // self._dim)
        return read_points("init", init, self._dim, ndim=2, most_rows=most_rows)

    def _best_members(
        self, earlier: Result, size: int | None, maximize: bool
    ) -> tuple[Array, Array]:
        points = self._read_init(earlier.population)
        values = read_points(
            "init.population_values", earlier.population_values, len(points), ndim=1
        )
        order = np.argsort(-values if maximize else values, kind="stable")[:size]
        return points[order], values[order]

    @property
    def done(self) -> bool:
        """Whether the run has ended."""
        return self._engine.status != 0

    def ask(self, n: int | None = None) -> Array:
        """Up to `n` points to evaluate, as rows; by default, all that are ready.

        Asking again before telling returns the unanswered points. A finished run returns no rows.
        """
        limit = sys.maxsize if n is None else min(as_count("n", n, 1), sys.maxsize)
        points = self._engine.ask(limit)
        self._asked = len(points)
        return points

    def tell(self, values: ArrayLike) -> None:
        """Gives the values of the points that `ask` last returned, in their order."""
        if self._asked == 0:
            advice = "The run has ended; call result()." if self.done else "Call ask() first."
            raise RuntimeError(f"No points are waiting for values. {advice}")
        numbers = to_array(values)
        if numbers is None:
            raise TypeError(f"values is {shown(values)}. Pass {self._asked} real numbers.")
        if numbers.size != self._asked or numbers.shape[1:] not in ((), (1,)):
            raise ValueError(
                f"values has shape {numbers.shape}, but ask() returned {self._asked} points. "
                f"Pass shape ({self._asked},), or ask(n) for fewer points."
            )
        self._asked = 0
        self._engine.tell(numbers.reshape(-1))

    def result(self) -> Result:
        """The outcome, or the state so far if the run is not done."""
        engine = self._engine
        facts = engine.snapshot()
        status, value = _STATUSES[engine.status], engine.best_value
        goal = Status.TARGET if "target" in self._limits else Status.CONVERGED
        points, values = self._recording.arrays() if self._recording else (None, None)
        return Result(
            x=facts["x"],
            fun=value,
            success=status is goal and math.isfinite(value),
            status=status,
            message=describe(status, value, self._limits, facts),
            nfev=engine.evaluations,
            nit=engine.generations,
            seed=self._seed,
            population=facts["population"],
            population_values=facts["population_values"],
            history=History(
                nfev=facts["history_nfev"], best=facts["history_best"], points=points, values=values
            ),
            out_of_bounds=facts["out_of_bounds"],
            evals_to_target=facts["evals_to_target"],
            nan_count=facts["nan_count"],
        )

    def _stop(self, status: Status) -> None:
        self._engine.stop(_STATUSES.index(status))

    def _most_evaluations(self) -> float:
        """The budget, estimated from the generations if they are the tighter limit."""
        generations = self._limits.get("max_generations", math.inf)
        return min(self._engine.max_evals, self._engine.size * (generations + 1))
