"""The one place where the model is called: counted, limited and checked."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._result import Status
from .._util.checks import Array, shown, to_array
from .algebra import clipped
from .data import Data
from .loss import Loss
from .parameters import Parameters

_ROUNDING = 10  # the error to expect of a model's values, in units of their precision


class Point(NamedTuple):
    """Free parameters, with the model's values and residuals there, flat and weighted."""

    x: Array
    values: Array
    residuals: Array
    cost: float

    @property
    def rss(self) -> float:
        return float(self.residuals @ self.residuals)


class LimitReached(Exception):
    def __init__(self, status: Status) -> None:
        self.status = status


class Problem:
    """The fit as a function of the free parameters. It remembers the best point it was given."""

    def __init__(
        self, model: Callable[..., Any], parameters: Parameters, data: Data, loss: Loss
    ) -> None:
        self.model, self.parameters, self.data, self.loss = model, parameters, data, loss
        self.low: Array = parameters.low[parameters.is_free]
        self.high: Array = parameters.high[parameters.is_free]
        self.dim = len(self.low)
        if data.y.size < self.dim:
            raise ValueError(
                f"ydata has {data.y.size} values, too few for {self.dim} free parameters. "
                "Pass more data, or fix some parameters."
            )
        self.target = data.weighted(data.y.reshape(-1))
        largest = float(np.abs(self.target).max())
        if not (largest == 0 or 1e-130 < largest < 1e150):
            raise ValueError(
                f"ydata, divided by any sigma, reaches {largest:g}, so its squares would overflow "
                "or vanish. Pass it in units that bring it nearer to 1."
            )
        data.refuse_pins(self.dim)
        self._size = float(np.linalg.norm(self.target))
        self.precision = float(np.finfo(float).eps)  # coarser once the model returns float32
        self.nfev = 0
        self.max_evals = 0
        self.deadline = math.inf
        self.best: Point | None = None
        self.best_output: Array = np.empty(0)  # the model's values there, before weighting

    def evaluate(self, x: Array) -> Point:
        if self.nfev >= self.max_evals:
            raise LimitReached(Status.MAX_EVALS)
        if self.nfev and time.monotonic() > self.deadline:
            raise LimitReached(Status.MAX_TIME)
        self.nfev += 1
        output = self._output(self.parameters.completed(x))
        values = self.data.weighted(output)
        residuals = values - self.target
        point = Point(x, values, residuals, self.loss.cost(residuals))
        if point.cost < (math.inf if self.best is None else self.best.cost):
            self.best, self.best_output = point, output
        return point

    def moved(self, x: Array, index: int, value: float) -> Point:
        """Evaluates `x` with one parameter changed."""
        x = x.copy()
        x[index] = value
        return self.evaluate(x)

    def clipped(self, x: Array) -> Array:
        return clipped(x, self.low, self.high)

    def cost_noise(self, cost: float) -> float:
        """How far rounding in the model's values can move a cost of this size."""
        rounding = _ROUNDING * self.precision * self._size
        return rounding * (2 * math.sqrt(cost / len(self.target)) + rounding)

    def _output(self, values: Array) -> Array:
        try:
            returned = self.parameters.call(self.model, self.data.x, values)
        except Exception as error:
            at = dict(zip(self.parameters.names, values.tolist(), strict=True))
            error.add_note(f"curve_fit called the model with {at}.")
            raise
        shape = self.data.y.shape
        is_plain = type(returned) is np.ndarray and returned.dtype == np.float64
        output = returned if is_plain else to_array(returned)
        if output is None:
            raise TypeError(
                f"model returned {shown(returned)}. Return real numbers in the shape of ydata, "
                f"{shape}."
            )
        if not is_plain and np.asarray(returned).dtype == np.float32:
            self.precision = float(np.finfo(np.float32).eps)
        if output.shape != shape:
            if output.ndim:
                raise ValueError(
                    f"model returned shape {output.shape}, but ydata has shape {shape}. "
                    "Return one value for each measurement."
                )
            output = np.broadcast_to(output, shape)
        return output.flatten()  # a copy, for the model may reuse its array
