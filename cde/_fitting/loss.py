"""Robust losses, defined as in scipy.optimize.least_squares."""

import math
from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from .._util.checks import Array, as_choice, as_number

LossName: TypeAlias = Literal["linear", "soft_l1", "huber", "cauchy", "arctan"]
_Curve: TypeAlias = Callable[[Array], Array]

# rho(z), rho'(z) and rho'(z) + 2 z rho''(z), where z = (residual / f_scale)^2.
_ROBUST: dict[str, tuple[_Curve, _Curve, _Curve]] = {
    "soft_l1": (
        lambda z: 2 * z / (np.sqrt(1 + z) + 1),
        lambda z: (1 + z) ** -0.5,
        lambda z: (1 + z) ** -1.5,
    ),
    "huber": (
        lambda z: np.where(z <= 1, z, 2 * np.sqrt(z) - 1),
        lambda z: np.maximum(z, 1) ** -0.5,
        lambda z: np.where(z <= 1, 1.0, 0.0),
    ),
    "cauchy": (np.log1p, lambda z: 1 / (1 + z), lambda z: (1 - z) / (1 + z) ** 2),
    "arctan": (np.arctan, lambda z: 1 / (1 + z**2), lambda z: (1 - 3 * z**2) / (1 + z**2) ** 2),
}


class Loss:
    def __init__(self, name: object, f_scale: object) -> None:
        self.name = as_choice("loss", name, ["linear", *_ROBUST])
        self.scale = as_number("f_scale", f_scale)
        if not 1e-150 <= self.scale <= 1e150:
            raise ValueError(
                f"f_scale is {self.scale}. Pass the size of residual at which outliers begin, "
                "from 1e-150 to 1e150."
            )
        self.is_robust = self.name != "linear"

    def cost(self, residuals: Array) -> float:
        """The sum of squares, or its robust counterpart; inf where the model is undefined."""
        squares = float(residuals @ residuals)
        if not squares < math.inf:
            return math.inf
        if not self.is_robust:
            return squares
        total = self.scale**2 * float(self._curve(0, residuals).sum())
        return math.inf if math.isnan(total) else total

    def reweighted(self, matrix: Array, residuals: Array) -> tuple[Array, Array]:
        """A least-squares system whose solution lowers the cost."""
        if not self.is_robust:
            return matrix, residuals
        weights = np.nan_to_num(np.sqrt(self._curve(1, residuals)))
        return matrix * weights[:, None], residuals * weights

    def curved(self, jacobian: Array, residuals: Array) -> Array:
        """The Jacobian scaled so that J'J is the Gauss-Newton Hessian of half the cost."""
        if not self.is_robust:
            return jacobian
        return jacobian * np.sqrt(np.fmax(self._curve(2, residuals), np.finfo(float).eps))[:, None]

    def _curve(self, which: int, residuals: Array) -> Array:
        return _ROBUST[self.name][which]((residuals / self.scale) ** 2)
