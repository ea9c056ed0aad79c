"""SciPy's constraint objects, with its column layout and with no tolerance."""

from collections.abc import Callable, Sized
from typing import Any

import numpy as np

from .._binding import total_excess
from .._problem.calls import Call
from .._problem.space import Space
from .._problem.violations import Condition, Limits
from .._util.checks import Array, shown, to_array


class ConstraintLimits:
    """One constraint: ``low <= function(x) <= high``. `matrix` is set if it is linear."""

    def __init__(self, name: str, given: Any, dim: int) -> None:
        from scipy import optimize, sparse

        self.name, self.given, self.matrix = name, given, None
        if isinstance(given, optimize.LinearConstraint):
            self.matrix = given.A if sparse.issparse(given.A) else np.array(given.A, ndmin=2)
        elif isinstance(given, optimize.Bounds):
            self.matrix = sparse.eye_array(dim, format="csr")
        elif not isinstance(given, optimize.NonlinearConstraint):
            raise ValueError(
                f"`constraint` of an unknown type is passed: {name} is {shown(given)}. Pass "
                "SciPy's LinearConstraint, NonlinearConstraint or Bounds."
            )
        if self.matrix is not None and self.matrix.shape[1] != dim:
            raise ValueError(
                f"{name} has a matrix of shape {self.matrix.shape}, and bounds has {dim} "
                "variables. Pass a column for each."
            )
        self._function: Callable[[Array], Any] = (
            given.fun if self.matrix is None else self.matrix.dot
        )
        self.low, self.high = np.broadcast_arrays(
            np.ravel(given.lb).astype(float), np.ravel(given.ub).astype(float)
        )

    def at_point(self, point: Array) -> Array:
        returned = self._function(point)
        values = to_array(returned)
        if values is None or len(self.low) not in (1, values.size):
            raise self._wrong_shape(returned, point)
        return values.ravel()

    def at_rows(self, points: Array) -> Array:
        returned, count = self._function(points.T), len(points)
        values = to_array(returned)
        if values is not None:
            values = values.reshape(-1, 1) if count == 1 else np.atleast_2d(values)
            if values.shape[1:] == (count,) and len(self.low) in (1, len(values)):
                return values.T
        raise self._wrong_shape(returned, points.T)

    def _wrong_shape(self, returned: object, x: Array) -> RuntimeError:
        values = to_array(returned)
        got = shown(returned) if values is None else f"shape {values.shape}"
        height = "M" if len(self.low) == 1 else len(self.low)
        expected = f"({height},)" if x.ndim == 1 else f"({height}, {x.shape[1]})"
        return RuntimeError(
            f"An array returned from a Constraint has the wrong shape: {self.name} returned {got} "
            f"for x of shape {x.shape}. Return real numbers in shape {expected}."
        )

    def excess(self, point: Array) -> Array:
        """Of each component."""
        parts = np.stack(np.broadcast_arrays(self.at_point(point.copy()), self.low, self.high))
        return np.array([total_excess(v[None], lo, hi)[0] for v, lo, hi in parts.T[..., None]])

    def condition(self, space: Space, vectorized: bool) -> Condition:
        call = Call(self.at_rows if vectorized else self.at_point, space, (), vectorized)
        return Condition(self.name, call, Limits(self.low, self.high, np.zeros_like(self.low)))


def read_limits(constraints: Any, dim: int) -> list[ConstraintLimits]:
    if constraints is None:
        return []
    is_sequence = isinstance(constraints, Sized) and np.iterable(constraints)
    if not is_sequence or (isinstance(constraints, dict) and constraints):
        return [ConstraintLimits("constraints", constraints, dim)]
    items: Any = constraints
    return [ConstraintLimits(f"constraints[{i}]", each, dim) for i, each in enumerate(items)]
