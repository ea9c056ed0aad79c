"""What `compare` returns."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .._checks import Array, as_flag
from .._files import FilePath
from . import markup, statistics
from .inputs import read_alpha, read_label, read_position
from .records import Design, Records
from .report import report
from .runs import Runs
from .statistics import Friedman, Wilcoxon

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _written(text: str, path: FilePath | None) -> str:
    if path is not None:
        with open(os.path.expanduser(path), "w", encoding="utf-8") as file:
            file.write(text)
    return text


class Comparison(Runs):
    """The runs that `cde.compare` made, and their statistics. Print it for a table.

    Arrays of runs are indexed ``[method, problem, run]``, and summaries ``[method, problem]``.
    Summaries cover the finished runs, and a figure that does not exist is NaN. Get one from
    `compare` or `load`; the constructor is private.

    Attributes
    ----------
    methods, problems : tuple of str
        The labels and names, in order.
    runs, seed, baseline, alpha
        As given to `compare`. If no seed was given, this is the one that was drawn.
    """

    def __init__(self, design: Design, records: Records, baseline: str, alpha: float) -> None:
        super().__init__(design, records)
        self._baseline, self._alpha = baseline, alpha

    @property
    def baseline(self) -> str:
        return self._baseline

    @property
    def alpha(self) -> float:
        return self._alpha

    def against(self, baseline: str | int, *, alpha: float | None = None) -> "Comparison":
        """The same runs, tested against another method or at another level."""
        label = read_label("baseline", baseline, self.methods)
        level = self.alpha if alpha is None else read_alpha(alpha)
        return Comparison(self._design, self._records, label, level)

    @property
    def acceleration_rate(self) -> Array:
        """The baseline's SP divided by the method's. Above 1, the method is the faster."""
        performance = self.success_performance
        with np.errstate(invalid="ignore", divide="ignore"):
            return performance[[self.methods.index(self.baseline)]] / performance

    # Tests

    def wilcoxon(self) -> Wilcoxon:
        """Tests each method's errors against the baseline's, run by run. Needs SciPy."""
        scores, finished = self._scores(), self.finished
        base = self.methods.index(self.baseline)
        p_values = np.full(scores.shape[:2], np.nan)
        outcomes = np.zeros(scores.shape[:2], np.int64)
        for method, problem in np.ndindex(p_values.shape):
            paired = finished[method, problem] & finished[base, problem]
            if paired.any():
                p_value, lean = statistics.signed_rank_test(
                    scores[method, problem, paired], scores[base, problem, paired]
                )
                p_values[method, problem] = p_value
                outcomes[method, problem] = lean if p_value < self.alpha else 0
        tallies = {}
        for label, row, tested in zip(self.methods, outcomes, ~np.isnan(p_values), strict=True):
            if label != self.baseline:
                count = row[tested].tolist().count
                tallies[label] = count(1), count(0), count(-1)
        return Wilcoxon(p_values=p_values, outcomes=outcomes, win_tie_loss=tallies)

    def friedman(self) -> Friedman:
        """Ranks the methods by mean error over the problems that all have run. Needs SciPy."""
        if not self._can_rank:
            raise ValueError("Ranking needs two or more methods, with finished runs on a problem.")
        means = self._summary(statistics.mean, self._scores())
        return statistics.friedman_test(self.methods, means[:, self._shared_problems], self.alpha)

    # Output

    def to_text(self, path: FilePath | None = None, *, columns: Iterable[str] | None = None) -> str:
        """The tables, also written to `path` if one is given.

        `columns` names the summaries to show, such as ``["mean", "std", "success_rate"]``.
        """
        return _written(markup.as_text(report(self, columns)), path)

    def to_markdown(
        self, path: FilePath | None = None, *, columns: Iterable[str] | None = None
    ) -> str:
        """Like `to_text`, in Markdown."""
        return _written(markup.as_markdown(report(self, columns)), path)

    def to_latex(
        self, path: FilePath | None = None, *, columns: Iterable[str] | None = None
    ) -> str:
        """Like `to_text`, as LaTeX tables for the booktabs package."""
        return _written(markup.as_latex(report(self, columns)), path)

    def to_csv(self, path: FilePath | None = None, *, per_run: bool = False) -> str:
        """Every summary, or with `per_run` a row for each run. NaN is an empty cell."""
        from .spreadsheet import runs_csv, summary_csv

        return _written(runs_csv(self) if as_flag("per_run", per_run) else summary_csv(self), path)

    def __repr__(self) -> str:
        return self.to_text().rstrip()

    def plot_convergence(self, problems: str | int | Iterable[str | int] | None = None) -> "Figure":
        """Draws the median error and its quartiles, for each problem. Needs matplotlib."""
        from .plots import plot_convergence

        chosen = self.problems if problems is None else problems
        if isinstance(chosen, str) or not isinstance(chosen, Iterable):
            chosen = [chosen]
        return plot_convergence(
            self, [read_position("problem", one, self.problems) for one in chosen]
        )

    def plot_ranks(self) -> "Figure":
        """Draws the critical-difference diagram. Needs matplotlib and SciPy."""
        from .plots import plot_ranks

        return plot_ranks(self.friedman(), self.alpha)

    def save(self, path: FilePath) -> None:
        """Writes the runs' figures to a file, atomically. It holds no objective and no pickle."""
        from .storage import save

        save(self, path)

    @staticmethod
    def load(path: FilePath) -> "Comparison":
        """Reads a file that `save` wrote."""
        from .storage import load

        return load(path)

    @property
    def _shared_problems(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.finished.any(axis=2).all(axis=0))

    @property
    def _can_rank(self) -> bool:
        return len(self.methods) > 1 and len(self._shared_problems) > 0

    def _scores(self) -> Array:
        """The errors as the tests see them. How far a run overshot as it stopped is only luck."""
        if not self._design.stop_at_target:
            return self.errors
        tolerances = np.array([goal.tolerance for goal in self._design.goals])
        return np.where(self.successes, tolerances[:, None], self.errors)
