"""What `compare` returns."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from .._util.checks import as_flag
from .._util.files import FilePath
from . import markup
from .contest import Contest
from .inputs import read_alpha, read_label, read_position
from .report import report
from .runs import design_of, records_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _written(text: str, path: FilePath | None) -> str:
    if path is not None:
        with open(os.path.expanduser(path), "w", encoding="utf-8") as file:
            file.write(text)
    return text


class Comparison(Contest):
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

    def against(self, baseline: str | int, *, alpha: float | None = None) -> "Comparison":
        """The same runs, tested against another method or at another level."""
        label = read_label("baseline", baseline, self.methods)
        level = self.alpha if alpha is None else read_alpha(alpha)
        return Comparison(design_of(self), records_of(self), label, level)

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

        return Comparison(*load(path))
