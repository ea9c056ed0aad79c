"""What `compare` returns."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, TypedDict, Unpack

from .._run.options import refuse_unknown
from .._util.checks import as_flag, shown
from .._util.files import FilePath, read_path
from . import markup
from .contest import Contest
from .inputs import USUAL_FLOOR, read_alpha, read_floor, read_label, read_positions
from .report import Report, report
from .runs import design_of, records_of
from .suffixes import check_archive_suffix, check_text_suffix
from .wide import wide_report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Layout(TypedDict, total=False):
    columns: Iterable[str] | None
    wide: bool
    floor: float | None
    holm: bool | None


def _written(text: str, path: FilePath | None) -> str:
    if path is not None:
        check_text_suffix("path", path)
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
    runs, seed, baseline, alpha, floor
        As given to `compare`. If no seed was given, this is the one that was drawn.
    """

    def against(self, baseline: str | int, *, alpha: float | None = None) -> "Comparison":
        """The same runs, tested against another method or at another level."""
        label = read_label("baseline", baseline, self.methods)
        level = self.alpha if alpha is None else read_alpha(alpha)
        return Comparison(design_of(self), records_of(self), label, level, self.floor)

    def with_floor(self, floor: float | None = USUAL_FLOOR) -> "Comparison":
        """The same runs, with errors below `floor` counted as 0 in every figure and test."""
        parts = design_of(self), records_of(self), self.baseline, self.alpha
        return Comparison(*parts, read_floor(floor))

    def to_text(self, path: FilePath | None = None, **layout: Unpack[Layout]) -> str:
        """The tables, also written to `path` if one is given.

        Parameters
        ----------
        columns : list of str, optional
            The summaries to show, such as ``["mean", "std", "success_rate"]``.
        wide : bool, default False
            Make the table that papers print: a row for each problem, the mean and the standard
            deviation of each method, the best one marked, and the tests' outcomes.
        floor : float, optional
            As for `with_floor`; 0 is none. By default the comparison's own or, if it has none and
            the table is wide, 1e-8.
        holm : bool, optional
            Apply Holm's correction, as in `wilcoxon`. By default, only in a wide table.
        """
        return _written(markup.as_text(self._report(layout)), path)

    def to_markdown(self, path: FilePath | None = None, **layout: Unpack[Layout]) -> str:
        """Like `to_text`, in Markdown."""
        return _written(markup.as_markdown(self._report(layout)), path)

    def to_latex(self, path: FilePath | None = None, **layout: Unpack[Layout]) -> str:
        """Like `to_text`, as LaTeX tables for the booktabs package."""
        return _written(markup.as_latex(self._report(layout)), path)

    def _report(self, layout: Layout) -> Report:
        refuse_unknown(layout, Layout.__annotations__)
        wide, columns = as_flag("wide", layout.get("wide", False)), layout.get("columns")
        holm = wide if layout.get("holm") is None else as_flag("holm", layout["holm"])
        floors = layout.get("floor"), self.floor, USUAL_FLOOR if wide else 0
        shown_runs = self.with_floor(next(floor for floor in floors if floor is not None))
        if not wide:
            return report(shown_runs, columns, holm)
        if columns is not None:
            raise ValueError(
                f"columns is {shown(columns)}, but a wide table has one for each method. Leave "
                "out columns or wide."
            )
        return wide_report(shown_runs, holm)

    def to_csv(
        self, path: FilePath | None = None, *, per_run: bool = False, holm: bool = False
    ) -> str:
        """Every summary, or with `per_run` a row for each run. NaN is an empty cell."""
        from .spreadsheet import runs_csv, summary_csv

        is_long, holm = as_flag("per_run", per_run), as_flag("holm", holm)
        return _written(runs_csv(self) if is_long else summary_csv(self, holm), path)

    def __repr__(self) -> str:
        return self.to_text().rstrip()

    def plot_convergence(self, problems: str | int | Iterable[str | int] | None = None) -> "Figure":
        """Draws the median error and its quartiles, for each problem. Needs matplotlib."""
        from .plots import plot_convergence

        return plot_convergence(self, read_positions(problems, self.problems))

    def plot_ecdf(self, problems: str | int | Iterable[str | int] | None = None) -> "Figure":
        """Draws `ecdf`: the share of targets reached against evaluations. Needs matplotlib."""
        from .plots import plot_ecdf

        return plot_ecdf(self.methods, *self.ecdf(problems))

    def plot_ranks(self) -> "Figure":
        """Draws the critical-difference diagram. Needs matplotlib and SciPy."""
        from .plots import plot_ranks

        return plot_ranks(self.friedman(), self.alpha)

    def save(self, path: FilePath) -> None:
        """Writes the runs' figures to a file, atomically. It holds no objective and no pickle."""
        from .storage import save

        check_archive_suffix("path", read_path("path", path))
        save(self, path)

    @staticmethod
    def load(path: FilePath) -> "Comparison":
        """Reads a file that `save` wrote."""
        from .storage import load

        return Comparison(*load(path))
