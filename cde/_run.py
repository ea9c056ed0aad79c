"""A run whose points the caller evaluates."""

import math
import sys
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._binding import Engine, Settings
from ._bounds import Bounds
from ._checks import Array, as_count, as_flag, as_number, shown, to_array
from ._constraints import read_constraints, total_violations
from ._messages import describe
from ._options import LIMITS, Point, RunOptions, refuse_unknown, set_choice
from ._result import History, Result, Status
from ._seeds import read_seed, seed_word
from ._space import Space
from ._starts import read_init

if TYPE_CHECKING:
    from ._recording import Recording
    from .methods import Method

_STATUSES = (*Status, Status.RUNNING)  # the core's last one is the wait for the user's polish
_AWAITING_POLISH = len(Status)


class Run:
    """A search in progress, made by `Method.start`: ask for points, and tell their values.

    For one seed it visits the same points as `minimize`, however the batches are cut.
    """

    def __init__(
        self,
        method: "Method",
        bounds: Bounds,
        options: Mapping[str, Any],
        stop_at_target: bool = True,
        *,
        driven: bool = False,  # by minimize, which evaluates the points
        vectorized: bool = False,
        adjust: Callable[[Settings], None] | None = None,  # for settings that have no name
    ) -> None:
        refuse_unknown(options, RunOptions.__annotations__)
        self._space = space = Space(bounds)
        self._conditions = read_constraints(options.get("constraints"), space, vectorized)
        settings = method._settings()
        self._limits = {
            name: as_number(name, value)
            for name in LIMITS
            if (value := options.get(name)) is not None
        }
        for name, number in self._limits.items():
            settings.set_number(name, number)
        self._maximize = maximize = as_flag("maximize", options.get("maximize", False))
        settings.set_number("maximize", maximize)
        settings.set_number("stop_at_target", stop_at_target)
        if (polish := options.get("polish")) is not None:
            _set_polish(settings, polish, driven)
        if adjust is not None:
            adjust(settings)

        x0, init = options.get("x0"), options.get("init")
        start = None if x0 is None else space.read_point("x0", x0)
        members: tuple[Array | None, Array | None, Array | None] = None, None, None
        if isinstance(init, str):
            set_choice(settings, "init", init)
        elif init is not None:
            conditions = self._conditions if driven or self._conditions else None
            members = read_init(init, space, conditions, method.population_size, maximize)

        self._seed = read_seed(options.get("seed"))
        seed = seed_word(self._seed)
        try:
            self._engine = Engine(settings, seed, space.box, start, *members, space.kinds)
        except ValueError as error:
            raise ValueError(space.with_names(str(error))) from None
        self._limits["max_evals"] = self._engine.max_evals
        self._asked = 0
        # Values and violations that workers gave before their turn, by the count of evaluations
        # that precede each.
        self._ahead: dict[int, tuple[float, float]] = {}
        self._recording: Recording | None = None

    @property
    def done(self) -> bool:
        """Whether the run has ended."""
        return self._engine.status not in (0, _AWAITING_POLISH)

    @property
    def _awaits_polish(self) -> bool:
        return self._engine.status == _AWAITING_POLISH

    def ask(self, n: int | None = None) -> NDArray[Any]:
        """Up to `n` points to evaluate, as rows; by default, all that are ready.

        Asking again before telling returns the unanswered points. A finished run returns no rows.
        """
        limit = sys.maxsize if n is None else min(as_count("n", n, 1), sys.maxsize)
        points = self._engine.ask(limit)
        self._asked = len(points)
        return self._space.decode(points)

    def params(self, x: Point) -> dict[str, Any]:
        """A row from `ask` as keyword arguments, if the bounds are a dict."""
        if self._space.names is None:
            raise TypeError("The variables have no names. Pass the bounds as a dict.")
        return self._space.params(self._space.read_point("x", x))

    def tell(self, values: ArrayLike, violations: ArrayLike | None = None) -> None:
        """Gives the values of the points that `ask` last returned, in their order.

        `violations` has shape (n,), or (n, m) for m constraints. Numbers above 0 are violations,
        and NaN is an infinite one. Any ``constraints=`` of the run are evaluated here, and added.
        """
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
        totals = None if violations is None else self._read_violations(violations)
        if self._conditions:
            own = total_violations(self._conditions, self._engine.ask(self._asked))
            totals = own if totals is None else self._read_violations(np.c_[totals, own])
        self._asked = 0
        self._engine.tell(numbers.reshape(-1), totals)

    def _read_violations(self, violations: ArrayLike) -> Array:
        numbers, count = to_array(violations), self._asked
        if numbers is None:
            raise TypeError(f"violations is {shown(violations)}. Pass {count} real numbers.")
        if numbers.ndim > 2 or len(np.atleast_1d(numbers)) != count:
            raise ValueError(
                f"violations has shape {numbers.shape}, but ask() returned {count} points. "
                f"Pass shape ({count},) or ({count}, m)."
            )
        with np.errstate(over="ignore"):
            totals: Array = np.maximum(numbers.reshape(count, -1), 0).sum(axis=1)
        return totals

    def _answer(self, points: Array, values: Array, violations: Array | None) -> None:
        if self._recording is not None:
            self._recording.add(points, values, violations)
        self._engine.tell(values, violations)

    def result(self) -> Result:
        """The outcome, or the state so far if the run is not done."""
        engine, space = self._engine, self._space
        facts = engine.snapshot()
        status, value = _STATUSES[engine.status], engine.best_value
        goal = Status.TARGET if "target" in self._limits else Status.CONVERGED
        points, values, violations = self._recording.arrays() if self._recording else [None] * 3
        return Result(
            x=facts["x"] if space.is_plain else space.decode(facts["x"][None])[0],
            fun=value,
            params=None if space.names is None else space.params(facts["x"]),
            constraint_violation=facts["violation"],
            success=status is goal and math.isfinite(value),
            status=status,
            message=describe(status, value, self._limits, facts),
            nfev=engine.evaluations,
            nit=engine.generations,
            seed=self._seed,
            population=space.decode(facts["population"]),
            population_values=facts["population_values"],
            population_violations=facts["population_violations"],
            history=History(
                nfev=facts["history_nfev"],
                best=facts["history_best"],
                points=points,
                values=values,
                violations=violations,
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


def _set_polish(settings: Settings, polish: object, driven: bool) -> None:
    if not callable(polish):
        expected = "True, False or a function polish(objective, x, bounds)"
        settings.set_number("polish", as_flag("polish", polish, expected))
    elif driven:
        settings.leave_polish_to_caller()
    else:
        raise TypeError(
            f"polish is {shown(polish)}, but here there is no objective to hand to a solver. "
            "Pass True or False, or use minimize."
        )
