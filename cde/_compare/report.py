"""What the tables of a comparison say, whatever their format."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._util.checks import Array, as_choice, shown
from .._util.seeds import seed_text
from .contest import Contest, can_rank
from .runs import design_of


class Column(NamedTuple):
    heading: str
    spec: str
    meaning: str = ""
    usual: bool = True


# By the name of the Comparison's attribute.
COLUMNS = {
    "mean": Column("mean", ".2e"),
    "std": Column("std", ".2e"),
    "best": Column("best", ".2e"),
    "median": Column("median", ".2e"),
    "worst": Column("worst", ".2e"),
    "success_rate": Column("success", ".2f"),
    "mean_evals_to_target": Column("to target", ",.0f", usual=False),
    "success_performance": Column("SP", ",.0f", "mean evaluations to succeed, over success rate"),
    "acceleration_rate": Column("AR", ".2f", "the baseline's SP over the method's"),
    "mean_nfev": Column("evals", ",.0f"),
    "mean_nfev_of_successes": Column("evals (successes)", ",.0f", usual=False),
    "mean_out_of_bounds": Column("outside", ",.0f", "mutants that left the box"),
    "mean_out_of_bounds_of_successes": Column("outside (successes)", ",.0f", usual=False),
}
OUTCOMES = {1: "win", 0: "tie", -1: "loss"}
_OF_ERRORS = ("mean", "best", "median", "worst")  # NaN here is a result, not a gap
_GAP = "-"


class Table(NamedTuple):
    headings: list[str]
    groups: list[list[list[str]]]  # of rows of cells
    text_columns: int  # the rest hold figures


class Report(NamedTuple):
    tables: list[Table]
    notes: list[str]


def report(comparison: Contest, columns: Iterable[str] | None) -> Report:
    figures = _figures(comparison, columns)
    notes = _notes(comparison)
    notes += [
        f"{COLUMNS[key].heading}: {COLUMNS[key].meaning}."
        for key in figures
        if COLUMNS[key].meaning
    ]
    started = np.asarray(comparison.finished.any(axis=2))
    cells = {
        COLUMNS[name].heading: [
            [
                _GAP
                if math.isnan(figure) and not (ran and name in _OF_ERRORS)
                else format(figure, COLUMNS[name].spec)
                for figure, ran in zip(*rows, strict=True)
            ]
            for rows in zip(summary, started, strict=True)
        ]
        for name, summary in figures.items()
    }
    if not comparison.finished.all():
        cells = {"runs": comparison.finished.sum(axis=2).astype(str).tolist(), **cells}
    overall = []
    if can_rank(comparison):
        try:
            cells["test"], table, more = _tests(comparison)
        except ImportError as error:
            notes.append(str(error))
        else:
            overall.append(table)
            notes += more
    groups = [
        [
            ["" if m else problem, method, *(column[m][p] for column in cells.values())]
            for m, method in enumerate(comparison.methods)
        ]
        for p, problem in enumerate(comparison.problems)
    ]
    return Report([Table(["problem", "method", *cells], groups, 2), *overall], notes)


def _figures(comparison: Contest, columns: Iterable[str] | None) -> dict[str, Array]:
    if columns is not None:
        if isinstance(columns, str) or not isinstance(columns, Iterable):
            raise TypeError(f"columns is {shown(columns)}. Pass a list, such as ['mean', 'std'].")
        names = [as_choice("a column", name, list(COLUMNS)) for name in columns]
        return {name: getattr(comparison, name) for name in names}
    usual = {name: getattr(comparison, name) for name in COLUMNS if COLUMNS[name].usual}
    if len(comparison.methods) == 1:
        del usual["acceleration_rate"]
    return {name: on for name, on in usual.items() if name in _OF_ERRORS or not np.isnan(on).all()}


def _notes(comparison: Contest) -> list[str]:
    design, finished = design_of(comparison), comparison.finished
    seed = seed_text(comparison.seed)
    runs = "1 run" if comparison.runs == 1 else f"{comparison.runs:,} runs"
    notes = [f"Errors (best value minus known minimum) over {runs}, with seed {seed}."]
    if not finished.all():
        notes.insert(0, f"INCOMPLETE: {finished.sum():,} of {finished.size:,} runs finished.")
    if unknown := [goal.name for goal in design.goals if goal.f_min is None]:
        notes.append(f"Values, not errors, where no minimum is known: {', '.join(unknown)}.")
    tolerances = {goal.name: goal.tolerance for goal in design.goals if goal.f_min is not None}
    if tolerances:
        [(usual, _)] = Counter(tolerances.values()).most_common(1)
        others = [f"; {own:g} on {name}" for name, own in tolerances.items() if own != usual]
        stop = " A run stops there." if design.stop_at_target else ""
        notes.append(f"A success is an error of at most {usual:g}{''.join(others)}.{stop}")
    return notes


def _tests(comparison: Contest) -> tuple[list[list[str]], Table, list[str]]:
    """The column of outcomes, the table over all problems, and their notes."""
    wilcoxon, friedman = comparison.wilcoxon(), comparison.friedman()
    baseline, alpha = comparison.baseline, comparison.alpha
    words = np.vectorize(OUTCOMES.get, otypes=[object])(wilcoxon.outcomes)
    words[np.isnan(wilcoxon.p_values)] = _GAP
    words[comparison.methods.index(baseline)] = ""
    tallies = {label: "/".join(map(str, tally)) for label, tally in wilcoxon.win_tie_loss.items()}
    rows = [
        [label, tallies.get(label, "baseline"), f"{rank:.2f}"]
        for label, rank in friedman.ranks.items()
    ]
    notes = [
        f"test: Wilcoxon signed-rank against {baseline}, at level {alpha:g}.",
        f"Friedman: p = {friedman.p_value:.3g}; Nemenyi's critical difference of mean ranks is "
        f"{friedman.critical_difference:.2f}.",
    ]
    if comparison.runs <= 1 - math.log2(alpha):  # the least p-value is 2 / 2**runs
        notes.append("With so few runs, the Wilcoxon test can only give ties.")
    return words.tolist(), Table(["method", "win/tie/loss", "mean rank"], [rows], 1), notes
