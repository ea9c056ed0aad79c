"""Draws a run's history."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ._extras import require
from ._result import History

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def axes_or_new(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    require("matplotlib", "Plotting")
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def plot_history(history: History, ax: "Axes | None", style: dict[str, Any]) -> "Axes":
    ax = axes_or_new(ax)
    finite = np.isfinite(history.best)
    best = history.best[finite]
    marker = "o" if len(best) == 1 else ""
    ax.plot(history.nfev[finite], best, **{"drawstyle": "steps-post", "marker": marker, **style})
    positive = best[best > 0]
    if len(positive) and best.min() >= 0 and positive.max() / 100 > positive.min():
        ax.set_yscale("log")
    ax.set(xlabel="evaluations", ylabel="best value")
    return ax
