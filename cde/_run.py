"""A run whose points the caller evaluates."""

import math
import os
import sys
import threading
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NoReturn, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._ahead import tell_due
from ._binding import Engine, Settings
from ._bounds import Bounds
from ._checks import Array, as_count
from ._constraints import Constraints, read_constraints
from ._files import FilePath, read_path
from ._options import LIMITS, Limits, Point, RunOptions, refuse_unknown, set_limits, set_options
from ._recording import Recording
from ._reporting import STATUSES, result_of
from ._result import Result, Status
from ._seeds import read_seed, seed_word
from ._space import Space
from ._starts import read_init
from ._told import read_values, read_violations
from ._violations import Condition, total_violations

if TYPE_CHECKING:
    from ._checkpoint.autosave import Autosave
    from ._checkpoint.reading import Saved
    from .methods import Method

_AWAITING_POLISH = len(Status)


class Run:
    """A search from `Method.start` or `Run.load`: ask for points, and tell their values.

    For one seed it visits the same points as `minimize`, however the batches are cut. Threads may
    call `result` and `save` at any time, but only one may be between `ask` and `tell`.
    """

    def __init__(self) -> None:
        raise TypeError("A Run comes from a method, as in cde.DE().start(bounds), or Run.load.")

    def __reduce__(self) -> NoReturn:
        raise TypeError("A Run cannot be pickled or copied. Use run.save(path) and Run.load(path).")

    @classmethod
    def _start(
        cls,
        method: "Method",
        bounds: Bounds,
        options: Mapping[str, Any],
        stop_at_target: bool = True,
        *,
        driven: bool = False,  # by minimize, which evaluates the points
        vectorized: bool = False,
        record: bool = False,
        adjust: Callable[[Settings], None] | None = None,  # for settings that have no name
    ) -> Self:
        refuse_unknown(options, RunOptions.__annotations__)
        space = Space(bounds)
        conditions = read_constraints(options.get("constraints"), space, vectorized)
        settings = method._settings()
        limits = set_options(settings, options, driven)
        settings.set_number("stop_at_target", stop_at_target)
        if adjust is not None:
            adjust(settings)
        run = cls.__new__(cls)
        run._prepare(space, conditions, limits, bool(options.get("maximize")), driven)

        path = options.get("checkpoint")
        if path is not None and os.path.exists(path := read_path("checkpoint", path)):
            run._resume(_open(path), settings, options.get("seed"), record)
        else:
            run._begin(settings, options, method.population_size, record)
        if path is not None:
            from ._checkpoint.autosave import Autosave

            run._autosave = Autosave(run, path)
        return run

    def _prepare(
        self,
        space: Space,
        conditions: list[Condition],
        limits: dict[str, float],
        maximize: bool,
        driven: bool,
    ) -> None:
        self._space, self._conditions, self._limits = space, conditions, limits
        self._maximize, self._is_driven = maximize, driven
        self._digests: list[int] = []  # of the constraints that it was saved with
        self._needs_violations = False
        self._asked = 0
        self._lock, self._is_telling = threading.RLock(), False
        # Values and violations that workers gave before their turn, by the count of evaluations
        # that precede each.
        self._ahead: dict[int, tuple[float, float]] = {}
        self._recording: Recording | None = None
        self._autosave: Autosave | None = None

    def _begin(
        self, settings: Settings, options: Mapping[str, Any], size: int | None, record: bool
    ) -> None:
        space, x0, init = self._space, options.get("x0"), options.get("init")
        start = None if x0 is None else space.read_point("x0", x0)
        members: tuple[Array | None, Array | None, Array | None] = None, None, None
        if init is not None and not isinstance(init, str):
            conditions = self._conditions if self._is_driven or self._conditions else None
            members = read_init(init, space, conditions, size, self._maximize)
        self._seed = read_seed(options.get("seed"))
        seed = seed_word(self._seed)
        try:
            self._engine = Engine(settings, seed, space.box, space.kinds, start, *members)
        except ValueError as error:
            raise ValueError(space.with_names(str(error))) from None
        self._limits["max_evals"] = self._engine.max_evals
        if record:
            self._recording = Recording(space, self._most_evaluations())

    def _resume(self, saved: "Saved", settings: Settings, seed: object, record: bool) -> None:
        self._seed = saved.seed if seed is None else read_seed(seed)
        self._engine = engine = saved.engine(settings, self._seed, self._space)
        self._limits["max_evals"] = engine.max_evals
        if self._is_driven or self._conditions:
            saved.expect_constraints([each.digest() for each in self._conditions], engine)
        else:
            self._needs_violations = bool(saved.constraints) or engine.saw_violation
        self._digests = saved.constraints
        self._ahead = saved.ahead(engine)
        if record or saved.has_record:
            self._recording = Recording(self._space, self._most_evaluations())
            saved.refill(self._recording, self._space, engine.evaluations)
        if not self._is_driven:
            self._asked = min(saved.asked, engine.pending)
            self._catch_up()

    @classmethod
    def load(
        cls,
        path: FilePath,
        *,
        bounds: Bounds | None = None,
        constraints: Constraints | None = None,
        **limits: Unpack[Limits],
    ) -> Self:
        """Goes on from a file that `save` or ``checkpoint=`` wrote, as if it had never stopped.

        Parameters
        ----------
        bounds : optional
            Needed only if a `Choice` holds other things than numbers, strings, None and tuples.
        constraints : optional
            Those that the run had, since a file holds no code. Or pass violations to `tell`.
        **limits
            `max_evals`, `max_generations`, `max_time`, `target`, `patience`, `ftol` or `xtol`, in
            place of the saved ones; None lifts one. A larger budget extends a finished run.
        """
        refuse_unknown(limits, LIMITS)
        saved = _open(read_path("path", path))
        settings, numbers = saved.settings, saved.settings.numbers()
        settings.clear_limits()
        settings.set_number("stop_at_target", numbers["stop_at_target"])
        chosen = set_limits(settings, {**numbers, **limits})
        space = saved.space() if bounds is None else Space(bounds)
        conditions = read_constraints(constraints, space, False)
        run = cls.__new__(cls)
        run._prepare(space, conditions, chosen, bool(numbers["maximize"]), driven=False)
        run._resume(saved, settings, None, record=False)
        return run

    def save(self, path: FilePath) -> None:
        """Writes a checkpoint, with every value told so far. A failure leaves the earlier file."""
        from ._checkpoint.writing import save

        with self._lock:
            save(self, read_path("path", path))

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
        with self._lock:
            self._refuse_reentry()
            if known := [n for n in self._ahead if n > self._engine.evaluations]:
                limit = min(limit, min(known) - self._engine.evaluations)
            points = self._engine.ask(limit)
            self._asked = len(points)
            if self._autosave is not None:
                self._autosave.save_soon(self)
        return self._space.decode(points)

    def _refuse_reentry(self) -> None:
        if self._is_telling:
            raise RuntimeError(
                "This run is in the middle of tell(), which evaluates its constraints. Call ask() "
                "and tell() after that has returned."
            )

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
        with self._lock:
            self._refuse_reentry()
            try:
                self._is_telling = True
                self._tell(values, violations)
            finally:
                self._is_telling = False

    def _tell(self, values: ArrayLike, violations: ArrayLike | None) -> None:
        if self._asked == 0:
            advice = "The run has ended; call result()." if self.done else "Call ask() first."
            raise RuntimeError(f"No points are waiting for values. {advice}")
        numbers = read_values(values, self._asked)
        if violations is None and self._needs_violations:
            raise ValueError(
                "violations is None, but this run was saved with constraints. Pass them again, as "
                "in Run.load(path, constraints=...), or pass their violations here."
            )
        totals = None if violations is None else read_violations(violations, self._asked)
        points = self._engine.ask(self._asked if self._conditions or self._recording else 0)
        if self._conditions:
            own = total_violations(self._conditions, points)
            totals = own if totals is None else read_violations(np.c_[totals, own], len(own))
        self._asked = 0
        self._answer(points, numbers, totals)
        self._catch_up()
        if self._autosave is not None:
            self._autosave.save_soon(self)

    def _catch_up(self) -> None:
        """For a run that `minimize` began: uses its workers' values, and skips its own polish."""
        while self._ahead and not self._asked and tell_due(self, self._engine.ask(1)):
            pass
        while self._awaits_polish:
            self._engine.resume_polish(None)

    def _answer(self, points: Array, values: Array, violations: Array | None) -> None:
        if self._recording is not None:
            self._recording.add(points, values, violations)
        self._engine.tell(values, violations)

    def result(self) -> Result:
        """The outcome, or the state so far if the run is not done."""
        with self._lock:
            return result_of(self)

    def _stop(self, status: Status) -> None:
        self._engine.stop(STATUSES.index(status))

    def _most_evaluations(self) -> float:
        """The budget, estimated from the generations if they are the tighter limit."""
        generations = self._limits.get("max_generations", math.inf)
        return min(self._engine.max_evals, self._engine.size * (generations + 1))


def _open(path: str) -> "Saved":
    from ._checkpoint.autosave import flush
    from ._checkpoint.reading import Saved

    flush(path)
    return Saved(path)
