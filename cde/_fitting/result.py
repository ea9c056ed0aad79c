"""What `curve_fit` returns."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._result import Status
from .._util.checks import Array
from .._util.seeds import seed_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class FitWarning(UserWarning):
    """A fit, or its standard errors, should not be taken at face value."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FitResult:
    """A fitted model. It prints as a report, and unpacks as ``popt, pcov``.

    Attributes
    ----------
    x, params
        The parameters in the model's order: as an array, and as a dict by name.
    covariance, stderr
        The parameters' covariance, and the roots of its diagonal. Zero for a fixed parameter, and
        infinite for one that the data do not determine.
    rss, cost
        The sum of the squared residuals, weighted by any `sigma`; and the quantity minimised,
        which differs from it only under a robust loss.
    dof
        The number of measurements less the number of free parameters.
    residuals
        The data minus the model, unweighted, in the shape of `ydata`.
    success, status, message
        `success` is true if enough independent searches ended at this cost, or the fit is exact.
        Agreement is evidence of a global minimum, not proof.
    at_bounds, undetermined
        The names of the free parameters that ended on a bound, and of those that the data leave
        open.
    warnings
        The text of each `FitWarning` that the fit gave.
    nfev
        All calls of the model.
    seed
        Pass it as ``seed=`` to repeat the fit.
    xdata, ydata
        The data, as arrays.
    """

    x: Array
    params: dict[str, float]
    covariance: Array
    rss: float
    cost: float
    dof: int
    residuals: Array
    success: bool
    status: Status
    message: str
    at_bounds: tuple[str, ...]
    undetermined: tuple[str, ...]
    warnings: tuple[str, ...]
    nfev: int
    seed: int
    xdata: Array
    ydata: Array
    _fixed: tuple[str, ...]
    _loss: str
    _deviations: Array | None
    _curve: Callable[[Any], Any] | None

    @property
    def stderr(self) -> Array:
        return np.sqrt(np.diag(self.covariance))

    def __iter__(self) -> Iterator[Array]:
        return iter((self.x, self.covariance))

    def __getitem__(self, index: int) -> Array:
        return (self.x, self.covariance)[index]

    def __getstate__(self) -> dict[str, Any]:
        import pickle

        try:
            pickle.dumps(self._curve)
        except Exception:  # a lambda must not stop the numbers from being saved
            return {**vars(self), "_curve": None}
        return vars(self)

    def predict(self, x: Any) -> Array:
        """The fitted model's values at `x`."""
        if self._curve is None:
            raise RuntimeError(
                "This result was copied without its model, which could not be pickled. "
                "Call model(x, *result.x) instead."
            )
        return np.asarray(self._curve(np.asarray(x, dtype=float)), dtype=float)

    def plot(self, axes: "tuple[Axes, Axes] | None" = None) -> "tuple[Axes, Axes]":
        """Draws the data with the fit, and the residuals below. Returns the two axes.

        With several predictors, it draws against the fitted values. Needs matplotlib.
        """
        from .plot import Drawn, plot_fit

        drawn = Drawn(self.xdata, self.ydata, self.residuals, self._deviations, self.predict)
        return plot_fit(drawn, axes)

    def __repr__(self) -> str:
        import textwrap

        width = max(len("parameter"), *map(len, self.params))
        lines = [f"{'parameter':<{width}}  {'value':>16}  {'std. error':>10}"]
        for (name, value), error in zip(self.params.items(), self.stderr, strict=True):
            spread = "fixed" if name in self._fixed else f"{error:.3g}"
            note = "  on a bound" * (name in self.at_bounds)
            note += "  undetermined" * (name in self.undetermined)
            lines.append(
                f"{name:<{width}}  {value:>16.{_digits(value, error)}g}  {spread:>10}{note}"
            )
        rows = [("rss", f"{self.rss:.8g}")]
        if self._loss != "linear":
            rows.append(("cost", f"{self.cost:.8g} ({self._loss})"))
        rows += [
            ("dof", f"{self.dof} ({self.ydata.size} points)"),
            ("success", str(self.success)),
            ("message", self.message),
            *(("warning", text) for text in self.warnings if text != self.message),
            ("nfev", str(self.nfev)),
            ("seed", seed_text(self.seed)),
        ]
        facts = [
            textwrap.fill(text, 100, initial_indent=f"{name:>9}: ", subsequent_indent=" " * 11)
            for name, text in rows
        ]
        return "\n".join([*lines, "", *facts])


def _digits(value: float, error: float) -> int:
    """Enough significant digits to reach below the standard error."""
    if value == 0 or not 0 < error < math.inf:
        return 6
    return min(max(6, math.ceil(math.log10(abs(value)) - math.log10(error)) + 2), 15)
