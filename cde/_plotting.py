"""Draws a run's history."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ._extras import require
from ._result import History

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LARGEST_DRAWN = 1e200  # penalties near the largest float overflow matplotlib's axes


def axes_or_new(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    require("matplotlib", "Plotting")
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def plot_history(history: History, ax: "Axes | None", style: dict[str, Any]) -> "Axes":
    ax = axes_or_new(ax)
    drawable = np.abs(history.best) <= _LARGEST_DRAWN
    best = history.best[drawable]
    marker = "o" if len(best) == 1 else ""
    (line,) = ax.plot(history.nfev[drawable], best, drawstyle="steps-post", marker=marker)
    line.set(**style)
    positive = best[best > 0]
    if (best < 0).any():
        if ax.get_yscale() == "log":  # from an earlier result; it would hide this one
            ax.set_yscale("linear")
    elif len(positive) and float(positive.max()) > 100 * float(positive.min()):
        ax.set_yscale("log")
    ax.set(xlabel="evaluations", ylabel="best value")
    return ax
