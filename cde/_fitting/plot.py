"""Draws a fit and its residuals."""

from collections.abc import Callable, Sized
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._util.checks import Array, shown
from .._util.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CURVE_POINTS = 1000


class Drawn(NamedTuple):
    xdata: Array
    ydata: Array
    residuals: Array
    deviations: Array | None
    predict: Callable[[Any], Array]


def plot_fit(fit: Drawn, axes: "tuple[Axes, Axes] | None") -> "tuple[Axes, Axes]":
    if axes is None:
        require("matplotlib", "Plotting")
        from matplotlib import pyplot

        axes = pyplot.subplots(2, sharex=True, height_ratios=[3, 1], layout="constrained")[1]
    if not isinstance(axes, Sized) or len(axes) != 2:
        raise TypeError(f"axes is {shown(axes)}. Pass two: for the fit, and for its residuals.")
    top, bottom = axes
    y, residuals = fit.ydata.reshape(-1), fit.residuals.reshape(-1)
    fitted = y - residuals
    has_one_predictor = fit.xdata.size == y.size
    x = fit.xdata.reshape(-1) if has_one_predictor else fitted
    order = np.argsort(x)
    curve = _smooth_curve(fit) or (x[order], fitted[order])

    top.errorbar(x, y, fit.deviations, fmt="o", markersize=3, elinewidth=0.6, label="data")
    top.plot(*curve, color="C1", zorder=3, label="fit")
    top.set(ylabel="y")
    top.legend()
    bottom.axhline(0, color="C1", zorder=3)
    bottom.errorbar(x, residuals, fit.deviations, fmt="o", markersize=3, elinewidth=0.6)
    bottom.set(xlabel="x" if has_one_predictor else "fitted value", ylabel="residual")
    return top, bottom


def _smooth_curve(fit: Drawn) -> tuple[Array, Array] | None:
    if fit.xdata.ndim != 1:
        return None
    # Dense wherever the data are, so that it stays smooth on a logarithmic axis.
    known = np.unique(fit.xdata)
    places = np.linspace(0, len(known) - 1, _CURVE_POINTS)
    x = np.union1d(np.interp(places, np.arange(len(known)), known), known)
    x = np.union1d(x, np.linspace(known[0], known[-1], _CURVE_POINTS))
    with suppress(Exception), np.errstate(all="ignore"):  # some models work only on their own x
        return x, np.broadcast_to(fit.predict(x), x.shape)
    return None
