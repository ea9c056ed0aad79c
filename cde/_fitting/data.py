"""Reads the measurements and their uncertainties."""

import math
from typing import Any

import numpy as np

from .._util.checks import Array, shown, to_array

_MOST_WEIGHT = 1e11  # of one point, relative to the others
_SIGNIFICANT = 3  # standard errors


class Data:
    """`x` and `y` as read-only copies, and the weighting that `sigma` asks for."""

    def __init__(self, xdata: Any, ydata: Any, sigma: Any) -> None:
        self.x, self.y = _finite_array("xdata", xdata), _finite_array("ydata", ydata)
        if self.y.size == 0:
            raise ValueError("ydata is empty. Pass the measured values.")
        shape = self.x.shape
        parts = [part for cut in range(len(shape)) for part in (shape[cut:], shape[: cut + 1])]
        if self.y.size not in map(math.prod, parts):
            raise ValueError(
                f"xdata has shape {shape}, but ydata has {self.y.size} values. Pass one x for "
                f"each, or shape (k, {self.y.size}) for k predictors."
            )
        self.deviations: Array | None = None
        self._decorrelator: Array | None = None
        if sigma is not None:
            self._read_sigma(_finite_array("sigma", sigma))

    def weighted(self, values: Array) -> Array:
        """Flat values in units in which the errors are independent and equal."""
        if self._decorrelator is not None:
            return self._decorrelator @ values
        return values if self.deviations is None else values / self.deviations

    def refuse_pins(self, dim: int) -> None:
        """A few huge weights leave the other points lost in their rounding."""
        if self.deviations is None:
            return
        heaviest = np.abs(self.y.reshape(-1) / self.deviations).argmax()
        own, others = self.deviations[heaviest], np.sort(self.deviations)[dim - 1]
        if own * _MOST_WEIGHT < others:
            raise ValueError(
                f"sigma gives point {heaviest} a deviation of {own:g}, and most others {others:g} "
                "or more, so its rounding error would hide them. To pin the curve to that point, "
                f"pass about {others * 1e-6:g} for it."
            )

    def is_patterned(self, residuals: Array) -> bool:
        """Whether neighbouring residuals are more alike than independent errors would be."""
        if self.x.size == self.y.size:
            residuals = residuals[np.argsort(self.x, axis=None, kind="stable")]
        standard_error = residuals @ residuals / math.sqrt(len(residuals))
        return bool(residuals[1:] @ residuals[:-1] > _SIGNIFICANT * standard_error)

    def _read_sigma(self, sigma: Array) -> None:
        count = self.y.size
        if sigma.size == 1 or sigma.shape in (self.y.shape, (count,)):
            if sigma.min() <= 0:
                raise ValueError(
                    f"{_first('sigma', sigma, sigma <= 0)}. Pass standard deviations above 0."
                )
            self.deviations = np.broadcast_to(sigma.reshape(-1), count)
        elif sigma.shape == (count, count):
            self._decorrelator = np.asarray(np.linalg.inv(_cholesky_factor(sigma)), dtype=float)
            self.deviations = np.sqrt(np.diag(sigma))
        else:
            raise ValueError(
                f"sigma has shape {sigma.shape}, but ydata has {count} values. Pass a number, "
                f"standard deviations in shape {self.y.shape}, or a covariance matrix in shape "
                f"({count}, {count})."
            )


def _finite_array(name: str, value: Any) -> Array:
    array = to_array(value)
    if array is None:
        raise TypeError(f"{name} is {shown(value)}. Pass real numbers, as a list, array or column.")
    array = np.array(array, ndmin=1)
    missing = ~np.isfinite(array)
    if missing.any():
        raise ValueError(
            f"{_first(name, array, missing)} (not finite: {missing.sum()} of {array.size} values). "
            "Leave those points out of the data."
        )
    array.flags.writeable = False
    return array


def _first(name: str, array: Array, wrong: Any) -> str:
    index = tuple(np.argwhere(wrong)[0])
    return f"{name}[{', '.join(map(str, index))}] is {array[index]}"


def _cholesky_factor(covariance: Array) -> Any:
    deviations = np.sqrt(np.abs(np.diag(covariance)))
    fault = "symmetric"
    if (np.abs(covariance - covariance.T) <= 1e-6 * np.outer(deviations, deviations)).all():
        try:
            return np.linalg.cholesky(covariance)
        except np.linalg.LinAlgError:
            fault = "positive definite"
    raise ValueError(
        f"sigma is a matrix that is not {fault}. Pass the covariance of the errors in ydata, or "
        "a flat array of standard deviations."
    )
