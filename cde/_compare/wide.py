"""The table that papers print: a row for each problem, and a column for each method."""

import math

import numpy as np

from .contest import Contest, can_rank, mean_scores
from .report import (
    GAP,
    TALLY,
    Cell,
    Figure,
    Report,
    Table,
    common_notes,
    notes_on_tests,
    overall_figures,
    success_notes,
)
from .runs import design_of
from .statistics import Wilcoxon

_MARKS = {1: "+", 0: "=", -1: "-"}
_SPEC = ".2e"


def wide_report(comparison: Contest, holm: bool) -> Report:
    rows = [_figures(*on) for on in zip(*_by_problem(comparison), strict=True)]
    notes = common_notes(comparison)
    if design_of(comparison).stop_at_target:
        notes += [*success_notes(comparison), "Successes count as equal."]
    if comparison.runs > 1:
        notes.append("Each cell is the mean ± the standard deviation.")
    footer: list[list[Cell]] = []
    if can_rank(comparison):
        notes.append("The lowest mean of a row, as printed, is in bold or starred.")
        try:
            wilcoxon, friedman = comparison.wilcoxon(holm=holm), comparison.friedman()
        except ImportError as error:
            notes.append(str(error))
        else:
            _mark(comparison, wilcoxon, rows)
            overall = overall_figures(wilcoxon, friedman, TALLY, holm)
            footer = [[heading, *figures] for heading, figures in overall.items()]
            notes.append(f"+, = or -: better than {comparison.baseline}, not told apart, or worse.")
            notes += notes_on_tests(comparison, friedman, holm)
    body: list[list[Cell]] = [
        [problem, *row] for problem, row in zip(comparison.problems, rows, strict=True)
    ]
    groups = [body, footer] if footer else [body]
    return Report([Table(["problem", *comparison.methods], groups, 1)], notes)


def _by_problem(comparison: Contest) -> list[list[list[float]]]:
    counts = comparison.finished.sum(axis=2)
    summaries = comparison.mean, comparison.std, mean_scores(comparison), counts
    return [np.transpose(summary).tolist() for summary in summaries]


def _figures(
    means: list[float], deviations: list[float], scores: list[float], counts: list[float]
) -> list[Figure]:
    numbers = [score for score in scores if not math.isnan(score)]
    best = format(min(numbers), _SPEC) if numbers and len(scores) > 1 else None
    figures = []
    for mean, deviation, score, count in zip(means, deviations, scores, counts, strict=True):
        spread = "" if math.isnan(deviation) else f" ± {deviation:{_SPEC}}"
        text = f"{mean:{_SPEC}}{spread}" if count else GAP
        figures.append(Figure(text, is_best=format(score, _SPEC) == best))
    return figures


def _mark(comparison: Contest, wilcoxon: Wilcoxon, rows: list[list[Figure]]) -> None:
    for method, problem in np.argwhere(~np.isnan(wilcoxon.p_values)).tolist():
        if comparison.methods[method] != comparison.baseline:
            mark = _MARKS[wilcoxon.outcomes[method, problem]]
            rows[problem][method] = rows[problem][method]._replace(mark=mark)
