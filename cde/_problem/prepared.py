"""A problem in the form that every run takes: it says how the engine's rows become calls."""

from copy import copy
from typing import Self

import numpy as np

from .._binding import Caller, CompiledCaller, PointCaller, RowsCaller
from .._util.checks import Array, shown, to_array, to_float
from .._util.seeds import Noise
from .calls import Call
from .space import Space
from .violations import Condition, total_violation, total_violations


class Domain:
    """The variables and the constraints: all that a run knows when the caller evaluates."""

    def __init__(self, space: Space, conditions: list[Condition]) -> None:
        self.space, self.conditions = space, conditions


class PreparedProblem(Domain):
    """It pickles if the user's functions do.

    Attributes
    ----------
    takes_rows : whether `score_rows` is quicker than `score_point` for each
    takes_batches : whether the objective is to get each batch whole
    """

    def __init__(self, objective: Call, conditions: list[Condition]) -> None:
        super().__init__(objective.space, conditions)
        self.objective = objective
        self.takes_rows = objective.takes_rows and all(each.takes_rows for each in conditions)
        self.takes_batches = self.takes_rows and objective.wants_batches

    @property
    def is_direct(self) -> bool:
        """Whether the core can call the objective with no code of ours between."""
        call = self.objective
        is_bare = self.space.is_plain and not self.conditions
        return is_bare and (call.compiled is not None or not call.vectorized)

    def caller(self) -> Caller:
        """What the core's loop takes. It serves one run at a time."""
        call, dim = self.objective, self.space.dim
        if self.is_direct and call.compiled is not None:
            return CompiledCaller(call.compiled)
        if self.is_direct:
            return PointCaller(call.fun, call.args, self.read_value, dim)
        if self.takes_rows:
            return RowsCaller(self.score_rows, dim, bool(self.conditions), self.takes_batches)
        return PointCaller(self.score_point, (), None, dim)

    @property
    def calls(self) -> list[Call]:
        """Of the objective, and of the constraints that are functions."""
        constraints = (condition.g for condition in self.conditions)
        return [self.objective, *(each for each in constraints if isinstance(each, Call))]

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
        if self.takes_rows:
            violations = total_violations(self.conditions, points) if self.conditions else None
            return as_values(self.objective.at_rows(points), points.shape), violations
        values, violations = np.array([self.score_point(point) for point in points]).T.copy()
        return values, violations if self.conditions else None

    def score_point(self, point: Array) -> tuple[float, float]:
        """The value and the violation. Not for vectorised functions."""
        violation = total_violation(self.conditions, point)
        return as_value(self.objective.at_point(point)), violation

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
