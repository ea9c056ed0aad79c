"""A problem in the form that every run takes: it says how the engine's rows become calls."""

from copy import copy
from typing import Self

from .._binding import Caller, RowsCaller, Scorer
from .._util.checks import Array, shown, to_array, to_float
from .._util.seeds import Noise
from .calls import Call
from .pointers import function_pointer
from .space import Space
from .violations import Condition, scorer_of, total_violations


class Domain:
    """The variables and the constraints: all that a run knows when the caller evaluates."""

    def __init__(self, space: Space, conditions: list[Condition]) -> None:
        self.space, self.conditions = space, conditions


class PreparedProblem(Domain):
    """It pickles if the user's functions do.

    Attributes
    ----------
    is_direct : whether the core calls the functions, with no Python of ours between
    is_compiled : whether it needs no Python at all
    takes_rows : whether several rows at once are quicker than one after another
    takes_batches : whether the objective is to get each batch whole
    """

    def __init__(self, objective: Call, conditions: list[Condition]) -> None:
        super().__init__(objective.space, conditions)
        self.objective = objective
        self.is_direct = not objective.is_vectorized
        self.is_compiled = objective.compiled is not None
        for condition in conditions:
            self.is_direct &= not condition.is_vectorized
            self.is_compiled &= condition.is_compiled
        self.takes_rows = self.is_compiled or not self.is_direct
        self.takes_batches = self.takes_rows and objective.wants_batches

    def caller(self) -> Caller:
        """What the core's loop takes. It serves one run at a time."""
        if self.is_direct:
            return self.scorer()
        return RowsCaller(
            self.score_rows, self.space.dim, bool(self.conditions), self.takes_batches
        )

    def scorer(self) -> Scorer:
        return scorer_of(self.space, self.objective.callee(self.read_value), self.conditions)

    @property
    def calls(self) -> list[Call]:
        """Of the objective, and of the constraints that are functions."""
        constraints = (condition.g for condition in self.conditions)
        return [self.objective, *(each for each in constraints if isinstance(each, Call))]

    @property
    def has_pointer(self) -> bool:
        """A C pointer cannot travel to another process."""
        return any(function_pointer(call.fun) is not None for call in self.calls)

    @property
    def needs_threads(self) -> bool:
        """Whether a count of workers means threads."""
        return self.has_pointer or all(call.suits_threads for call in self.calls)

    def with_noise(self, noise: Noise) -> Self:
        """One whose noisy built-in objective, if it has one, draws from this place."""
        if not self.objective.is_noisy:
            return self
        twin = copy(self)
        twin.objective = self.objective.with_noise(noise)
        return twin

    def seek(self, evaluations: int) -> None:
        """Moves the run's noise past evaluations made elsewhere. Get a new caller after this."""
        if (noise := self.objective.noise) is not None:
            noise.drawn = evaluations
            self.objective = self.with_noise(noise).objective

    def score_rows(self, points: Array) -> tuple[Array, Array | None]:
        """The values of one or more rows, and their violations if there are constraints."""
        if self.is_direct:
            values, violations = self.scorer().score(points)
            return values, violations if self.conditions else None
        totals = total_violations(self.space, self.conditions, points) if self.conditions else None
        return as_values(self.objective.at_rows(points), points.shape), totals

    @staticmethod
    def read_value(returned: object) -> float:
        return as_value(returned)


def as_value(returned: object) -> float:
    if type(returned) is float:
        return returned
    value = to_float(returned)
    if value is not None:
        return value
    array = to_array(returned)
    if array is None or array.size != 1:
        raise (TypeError if array is None else ValueError)(
            f"fun returned {shown(returned)}, but one real number was expected for the point. "
            "Return a single number, such as a sum of squares."
        )
    return float(array.item())


def as_values(returned: object, points_shape: tuple[int, ...]) -> Array:
    count = points_shape[0]
    values = to_array(returned)
    if values is not None and values.size == count and values.shape[1:] in ((), (1,)):
        return values.reshape(-1)
    got = shown(returned) if values is None else f"shape {values.shape}"
    raise (TypeError if values is None else ValueError)(
        f"fun returned {got} for points of shape {points_shape}, but real numbers in shape "
        f"({count},) were expected. With vectorized=True, each row is a point."
    )
