"""What `compare` returns."""

import math
import os
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._checks import Array, as_choice, as_count, as_flag, as_number
from .._files import FilePath
from . import markup, statistics
from .records import Design, Records
from .report import report
from .statistics import Friedman, Wilcoxon

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def read_position(name: str, value: object, labels: Sequence[str]) -> int:
    if isinstance(value, int | np.integer):
        return as_count(name, value, 0, len(labels) - 1)
    return labels.index(as_choice(name, value, list(labels)))


def read_alpha(alpha: object) -> float:
    level = as_number("alpha", alpha)
    if not 1e-9 <= level < 1:
        raise ValueError(f"alpha is {level}. Pass a level from 1e-9 to below 1, such as 0.05.")
    return level


def _written(text: str, path: FilePath | None) -> str:
    if path is not None:
        with open(os.fspath(path), "w", encoding="utf-8") as file:
            file.write(text)
    return text


class Comparison:
    """The runs that `cde.compare` made, and their statistics. Print it for a table.

    Arrays of runs are indexed ``[method, problem, run]``, and summaries ``[method, problem]``.
    Summaries cover the finished runs, and a figure that does not exist is NaN.

    Attributes
    ----------
    methods, problems : tuple of str
        The labels and names, in order.
    runs, seed, baseline, alpha
        As given to `compare`. If no seed was given, this is the one that was drawn.
    """

    def __init__(self, design: Design, records: Records, baseline: str, alpha: float) -> None:
        self._design, self._records = design, records
        self.methods = tuple(design.methods)
        self.problems = tuple(goal.name for goal in design.goals)
        self.runs: int = records.shape[2]
        self.seed = design.seed
        self._baseline, self._alpha = baseline, alpha

    @property
    def baseline(self) -> str:
        return self._baseline

    @property
    def alpha(self) -> float:
        return self._alpha

    def against(self, baseline: str | int, *, alpha: float | None = None) -> "Comparison":
        """The same runs, tested against another method or at another level."""
        label = self.methods[read_position("baseline", baseline, self.methods)]
        level = self.alpha if alpha is None else read_alpha(alpha)
        return Comparison(self._design, self._records, label, level)

    def run_options(self, problem: str | int, run: int) -> dict[str, Any]:
        """The seed and limits with which `minimize` repeats a run, for any of the methods.

        Add any `x0`, `init`, `args` or `vectorized` that `compare` was given.
        """
        index = read_position("problem", problem, self.problems)
        goal = self._design.goals[index]
        seed = int(self._design.seeds[index, as_count("run", run, 0, self.runs - 1)])
        stop = {"target": goal.target} if self._design.stop_at_target else {}
        return {"seed": seed, **goal.limits, **stop}

    # One figure for each run

    @property
    def seeds(self) -> NDArray[np.int64]:
        """The seed that all methods share, by problem and run."""
        return self._design.seeds.copy()

    @property
    def finished(self) -> NDArray[np.bool_]:
        """All true, unless the comparison was cut short."""
        return np.array(self._records["finished"], bool)

    @property
    def values(self) -> Array:
        """The best value of each run."""
        return self._field("value")

    @property
    def errors(self) -> Array:
        """The best value minus `f_min`; the value itself for a problem with no `f_min`."""
        with np.errstate(over="ignore"):
            return self.values - self._offsets[:, None]

    @property
    def successes(self) -> NDArray[np.bool_]:
        """Whether the run came within the tolerance of `f_min`."""
        return self._field("evals_to_target") >= 0

    @property
    def nfev(self) -> Array:
        """The evaluations that the run made."""
        return self._field("nfev")

    @property
    def evals_to_target(self) -> Array:
        """The evaluation that first came within the tolerance."""
        return np.where(self.successes, self._field("evals_to_target"), np.nan)

    @property
    def out_of_bounds(self) -> Array:
        """The mutants that left the box."""
        return self._field("out_of_bounds")

    def convergence(self, method: str | int, problem: str | int) -> tuple[NDArray[np.int64], Array]:
        """About a hundred evaluation counts, and each finished run's error at them, as rows.

        A run that has ended keeps its last error.
        """
        index = read_position("problem", problem, self.problems)
        runs = self._records[read_position("method", method, self.methods), index]
        runs = runs[runs["finished"]]
        if len(runs) == 0:
            return np.empty(0, np.int64), np.empty((0, 0))
        counts = np.unique(runs["curve_nfev"][runs["nfev"].argmax()])
        best = [
            np.append(np.nan, run["curve_best"])[run["curve_nfev"].searchsorted(counts, "right")]
            for run in runs
        ]
        with np.errstate(over="ignore"):
            return counts, np.array(best) - self._offsets[index]

    # One figure for each method and problem

    @property
    def mean(self) -> Array:
        """The mean error."""
        return self._summary(statistics.mean, self.errors)

    @property
    def std(self) -> Array:
        """The sample standard deviation of the errors, with divisor n - 1."""
        return self._summary(statistics.deviation, self.errors)

    @property
    def best(self) -> Array:
        """The lowest error."""
        return self._error_quantile(0)

    @property
    def median(self) -> Array:
        """The median error."""
        return self._error_quantile(0.5)

    @property
    def worst(self) -> Array:
        """The highest error."""
        return self._error_quantile(1)

    @property
    def success_rate(self) -> Array:
        """The share of runs that succeeded."""
        known = [goal.f_min is not None for goal in self._design.goals]
        return np.where(known, self._summary(np.mean, self.successes), np.nan)

    @property
    def mean_evals_to_target(self) -> Array:
        """The mean of `evals_to_target` over the successful runs."""
        return self._summary(np.mean, self.evals_to_target, self.successes)

    @property
    def success_performance(self) -> Array:
        """SP: `mean_evals_to_target` divided by `success_rate`."""
        return self.mean_evals_to_target / self.success_rate

    @property
    def acceleration_rate(self) -> Array:
        """The baseline's SP divided by the method's. Above 1, the method is the faster."""
        performance = self.success_performance
        with np.errstate(invalid="ignore", divide="ignore"):
            return performance[[self.methods.index(self.baseline)]] / performance

    @property
    def mean_nfev(self) -> Array:
        """The mean evaluations of a run."""
        return self._summary(np.mean, self.nfev)

    @property
    def mean_nfev_of_successes(self) -> Array:
        """The mean evaluations of a successful run, up to its end."""
        return self._summary(np.mean, self.nfev, self.successes)

    @property
    def mean_out_of_bounds(self) -> Array:
        """The mean number of mutants that left the box in a run."""
        return self._summary(np.mean, self.out_of_bounds)

    @property
    def mean_out_of_bounds_of_successes(self) -> Array:
        """The mean number of mutants that left the box in a successful run."""
        return self._summary(np.mean, self.out_of_bounds, self.successes)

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

    @cached_property
    def _offsets(self) -> Array:
        return np.array([goal.f_min or 0.0 for goal in self._design.goals])

    def _scores(self) -> Array:
        """The errors as the tests see them. How far a run overshot as it stopped is only luck."""
        if not self._design.stop_at_target:
            return self.errors
        tolerances = np.array([goal.tolerance for goal in self._design.goals])
        return np.where(self.successes, tolerances[:, None], self.errors)

    def _field(self, name: str) -> Array:
        return np.where(self.finished, self._records[name], np.nan)

    def _error_quantile(self, level: float) -> Array:
        return self._summary(lambda sample: statistics.quantile(sample, level), self.errors)

    def _summary(
        self,
        statistic: Callable[[Array], Any],
        runs: NDArray[Any],
        chosen: NDArray[np.bool_] | None = None,
    ) -> Array:
        chosen = self.finished if chosen is None else chosen
        summary = np.full(runs.shape[:2], math.nan)
        for cell in np.ndindex(summary.shape):
            if chosen[cell].any():
                summary[cell] = statistic(runs[cell][chosen[cell]])
        return summary
