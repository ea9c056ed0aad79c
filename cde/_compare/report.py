"""What the tables of a comparison say, whatever their format."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from .._util.checks import Array, as_choice, shown
from .._util.seeds import seed_text
from .contest import Contest, can_rank
from .runs import design_of
from .statistics import Friedman, Wilcoxon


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
    "targets_reached": Column("targets", ".3f", "the share of 51, from 1e2 to 1e-8", usual=False),
}
OUTCOMES = {1: "win", 0: "tie", -1: "loss"}
_OF_ERRORS = ("mean", "best", "median", "worst")  # NaN here is a result, not a gap
GAP = "-"
TALLY = "+/=/-"


class Figure(NamedTuple):
    text: str
    is_best: bool
    mark: str = ""


Cell: TypeAlias = str | Figure


class Table(NamedTuple):
    headings: list[str]
    groups: Sequence[Sequence[Sequence[Cell]]]  # of rows of cells
    text_columns: int  # the rest hold figures


class Report(NamedTuple):
    tables: list[Table]
    notes: list[str]


def report(comparison: Contest, columns: Iterable[str] | None, holm: bool) -> Report:
    figures = _figures(comparison, columns)
    notes = common_notes(comparison) + success_notes(comparison)
    notes += [
        f"{COLUMNS[key].heading}: {COLUMNS[key].meaning}."
        for key in figures
        if COLUMNS[key].meaning
    ]
    started = np.asarray(comparison.finished.any(axis=2))
    cells = {
        COLUMNS[name].heading: [
            [
                GAP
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
            cells["test"], table, more = _tests(comparison, holm)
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


def common_notes(comparison: Contest) -> list[str]:
    design, finished = design_of(comparison), comparison.finished
    seed = seed_text(comparison.seed)
    runs = "1 run" if comparison.runs == 1 else f"{comparison.runs:,} runs"
    notes = [f"Errors (best value minus known minimum) over {runs}, with seed {seed}."]
    if comparison.floor:
        notes.append(f"Errors below {comparison.floor:g} count as 0.")
    if not finished.all():
        notes.insert(0, f"INCOMPLETE: {finished.sum():,} of {finished.size:,} runs finished.")
    if unknown := [goal.name for goal in design.goals if goal.f_min is None]:
        notes.append(f"Values, not errors, where no minimum is known: {', '.join(unknown)}.")
    return notes


def success_notes(comparison: Contest) -> list[str]:
    design = design_of(comparison)
    tolerances = {goal.name: goal.tolerance for goal in design.goals if goal.f_min is not None}
    if not tolerances:
        return []
    [(usual, _)] = Counter(tolerances.values()).most_common(1)
    others = [f"; {own:g} on {name}" for name, own in tolerances.items() if own != usual]
    stop = " A run stops there." if design.stop_at_target else ""
    return [f"A success is an error of at most {usual:g}{''.join(others)}.{stop}"]


def _tests(comparison: Contest, holm: bool) -> tuple[list[list[str]], Table, list[str]]:
    """The column of outcomes, the table over all problems, and their notes."""
    wilcoxon, friedman = comparison.wilcoxon(holm=holm), comparison.friedman()
    words = np.vectorize(OUTCOMES.get, otypes=[object])(wilcoxon.outcomes)
    words[np.isnan(wilcoxon.p_values)] = GAP
    words[comparison.methods.index(comparison.baseline)] = ""
    columns = overall_figures(wilcoxon, friedman, "win/tie/loss", holm)
    rows = list(zip(comparison.methods, *columns.values(), strict=True))
    notes = notes_on_tests(comparison, friedman, holm)
    return words.tolist(), Table(["method", *columns], [rows], 1), notes


def overall_figures(
    wilcoxon: Wilcoxon, friedman: Friedman, tally: str, holm: bool
) -> dict[str, list[str]]:
    """By heading, a figure over all problems for each method."""
    ranks, tallies, p_values = friedman.ranks, wilcoxon.win_tie_loss, friedman.holm_p_values
    figures = {
        tally: ["/".join(map(str, tallies.get(label, ["baseline"]))) for label in ranks],
        "mean rank": [f"{rank:.2f}" for rank in ranks.values()],
    }
    if holm:
        figures["Holm p"] = [f"{p_values[one]:.3g}" if one in p_values else "" for one in ranks]
    return figures


def notes_on_tests(comparison: Contest, friedman: Friedman, holm: bool) -> list[str]:
    baseline, alpha = comparison.baseline, comparison.alpha
    correction = ", with Holm's correction over each method's problems" if holm else ""
    notes = [
        f"test: Wilcoxon signed-rank against {baseline}, at level {alpha:g}{correction}.",
        f"Friedman: p = {friedman.p_value:.3g}; Nemenyi's critical difference of mean ranks is "
        f"{friedman.critical_difference:.2f}.",
    ]
    if holm:
        notes.append("Holm p: of the mean rank against the baseline's, corrected over the methods.")
    family = len(comparison.problems) if holm else 1
    if comparison.runs <= 1 - math.log2(alpha / family):  # the least p-value is 2 / 2**runs
        notes.append("With so few runs, the Wilcoxon test can only give ties.")
    return notes
