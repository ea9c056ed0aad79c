"""Evaluates the objective and the constraints at the engine's points."""

import numpy as np

from ._calls import Call
from ._checks import Array, shown, to_array, to_float
from ._seeds import Noise
from ._violations import Condition, total_violation, total_violations


class Evaluator:
    """All that is needed to answer the engine. It pickles if the user's functions do."""

    def __init__(self, objective: Call, conditions: list[Condition]) -> None:
        self.objective, self.conditions = objective, conditions
        self.takes_rows = objective.takes_rows and all(each.takes_rows for each in conditions)

    @property
    def calls(self) -> list[Call]:
        """Of the objective, and of the constraints that are functions."""
        constraints = (condition.g for condition in self.conditions)
        return [self.objective, *(each for each in constraints if isinstance(each, Call))]

    def with_noise(self, noise: Noise) -> "Evaluator":
        """One whose noisy built-in objective, if it has one, draws from this place."""
        if not self.objective.is_noisy:
            return self
        return Evaluator(self.objective.with_noise(noise), self.conditions)

    def seek(self, evaluations: int) -> None:
        """Moves the run's noise past evaluations made elsewhere. Choose a driver after this."""
        if (noise := self.objective.noise) is not None:
            noise.drawn = evaluations
            self.objective = self.with_noise(noise).objective

    def __call__(self, points: Array) -> tuple[Array, Array | None]:
        """The values of one or more rows, and their violations if there are constraints."""
        if self.takes_rows:
            violations = total_violations(self.conditions, points) if self.conditions else None
            return as_values(self.objective.at_rows(points), points.shape), violations
        values, violations = np.array([self.at_point(point) for point in points]).T.copy()
        return values, violations if self.conditions else None

    def at_point(self, point: Array) -> tuple[float, float]:
        """The value and the violation. Not for vectorised functions."""
        violation = total_violation(self.conditions, point)
        return as_value(self.objective.at_point(point)), violation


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
