"""The best value of a run after each evaluation, which the engine keeps only by generation."""

import math
from array import array
from functools import wraps
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._problem.calls import Objective
from .._problem.prepared import as_value, as_values
from .._util.checks import Array


class Trace:
    """Keeps only the evaluations that improved on all before them."""

    def __init__(self) -> None:
        self.nfev, self.best = 0, math.nan
        self._counts, self._bests = array("q", [0]), array("d", [math.nan])

    def add(self, value: float) -> None:
        self.nfev += 1
        if not value >= self.best and value == value:  # any number improves on NaN
            self.best = value
            self._counts.append(self.nfev)
            self._bests.append(value)

    def extend(self, values: Array) -> None:
        if len(values) > 8 and values.min() >= self.best:  # on fewer, the loop is quicker
            self.nfev += len(values)
        else:
            for value in values.tolist():
                self.add(value)

    def steps(self) -> tuple[NDArray[np.int64], Array]:
        """The counts at which the best value changed, from 0, and what it became."""
        return np.array(self._counts, np.int64), np.array(self._bests)

    def watching(self, fun: Objective, vectorized: bool) -> Objective:
        """`fun`, with each value added here."""

        def of_point(*given: Any, **named: Any) -> Any:
            value = fun(*given, **named)
            if isinstance(value, float) and value >= self.best:  # nearly always, so it is quick
                self.nfev += 1
            else:
                self.add(value := as_value(value))
            return value

        def of_rows(*given: Any, **named: Any) -> Array:
            # The last keyword is a variable: any that come from `args` precede them.
            shape = np.shape(next(reversed(named.values())) if named else given[0])
            self.extend(values := as_values(fun(*given, **named), shape))
            return values

        # `args` find their places by the signature.
        return wraps(fun, assigned=(), updated=())(of_rows if vectorized else of_point)
