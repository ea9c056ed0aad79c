"""Turns a printed row, or our runs, into figures that the rule can judge."""

import math
from collections.abc import Iterable

import numpy as np

from .._compare.comparison import Comparison
from .._compare.statistics import signed_rank_test
from .._util.checks import Array
from . import rule
from .published import Column, PrintedRow
from .rule import Figure, Figures
from .trials import Setup

_RESAMPLES = 2000


def read_figure(measure: str, text: str) -> Figure:
    if text == "NA" or text.endswith("?"):
        return Figure(text)
    if measure == "order":
        return Figure.exact(text, rule.ORDERS[text])
    if measure == "w/t/l":
        wins, _, losses = map(int, text.split("/"))
        return Figure.exact(text, wins - losses)
    return Figure.exact(text, float(text))


def printed_figures(row: PrintedRow, setup: Setup, floor: float) -> Figures:
    figures = {column: read_figure(column[1], text) for column, text in row.cells.items()}
    f_min = setup.problem.f_min or 0.0
    for (label, measure), (text, value, _, _) in figures.items():
        if measure == "mean" and not math.isnan(value):
            error = max(value - f_min, 0)
            deviation = float(row.cells.get((label, "std"), 0))
            reach = rule.STANDARD_ERRORS * deviation / math.sqrt(setup.runs)
            judged = (max(each, floor) for each in (error, error - reach, error + reach))
            figures[label, measure] = Figure(f"{error:.1f}" if f_min else text, *judged)
    return figures


def printed_orders(figures: Figures, subject: str, lead: str) -> Figures:
    """The subject's outcome against each rival, by the measure `lead` if the paper states none."""
    orders = {}
    for label, measure in figures:
        if measure != lead or label == subject:
            continue
        own, rival = (_score(figures[each, lead]) for each in (subject, label))
        outcome = rule.order_of(own, rival)
        if (label, "order") not in figures:
            if outcome or own == rival:
                orders[label, "order"] = rule.order_figure(outcome)
        elif own == rival and figures[label, "order"].value:  # a mark that is due to rounding
            orders[label, "order"] = Figure(figures[label, "order"].text)
    return orders


def _score(figure: Figure) -> float:
    return math.inf if figure.text == "NA" else figure.value


class Measurer:
    """Our figures for one row. `quoted` holds the figures of the rivals that we do not run."""

    def __init__(
        self, runs: dict[str, Comparison], subject: str, lead: str, floor: float, quoted: Figures
    ) -> None:
        self._runs, self._subject, self._lead = runs, subject, lead
        self._floor, self._quoted = floor, quoted

    def figures(self, columns: Iterable[Column]) -> Figures:
        return {column: self._figure(*column) for column in columns}

    def _figure(self, label: str, measure: str) -> Figure:
        if measure == "order":
            p_value, lean = signed_rank_test(self._scores(self._subject), self._scores(label))
            return rule.order_figure(lean if p_value < rule.ALPHA else 0)
        if label not in self._runs:
            return Figure("quoted")
        runs = self._runs[label]
        match measure:
            case "mean":
                judged = _mean(np.maximum(runs.errors, self._floor), ".2e")
                return judged._replace(text=f"{runs.mean.item():.2e}")
            case "Sr":
                return _mean(runs.successes.astype(float), ".2f")
            case "sr":
                return _mean(np.where(runs.successes, 100.0, 0.0), ".0f")
            case "fe":
                return _mean(runs.nfev[runs.successes], ".0f")
            case "fo":
                return _mean(runs.out_of_bounds[runs.successes], ".0f")
            case "SP":
                evaluations = _mean(runs.evals_to_target[runs.successes], ".2e")
                rate, value = self._figure(label, "Sr"), runs.success_performance.item()
                high = evaluations.high / rate.low if rate.low else math.inf
                low = evaluations.low / rate.high if rate.high else math.nan
                return Figure(figure_text(value, ".2e"), value, low, high)
            case "AR":
                (rival,) = (each for name, each in self._runs.items() if name != label)
                ratio = rival.success_performance / runs.success_performance
                return Figure(figure_text(ratio.item(), ".2f"))
        return Figure(f"{getattr(runs, measure).item():.2e}")  # std, best or worst

    def _scores(self, label: str) -> Array:
        """One for each run; lower is better."""
        if label not in self._runs:
            return np.full(self._runs[self._subject].runs, self._quoted[label, "mean"].value)
        runs = self._runs[label]
        scores = np.maximum(runs.errors, self._floor)
        if self._lead != "mean":
            evaluations = runs.nfev if self._lead == "fe" else runs.evals_to_target
            scores = np.where(runs.successes, -1 / evaluations, scores)
        return scores.ravel()


def _mean(sample: Array, form: str) -> Figure:
    from scipy import stats

    if sample.size == 0:
        return Figure("NA")
    mean = float(sample.mean())
    if np.ptp(sample) == 0:
        return Figure.exact(format(mean, form), mean)
    interval = stats.bootstrap(
        (sample.ravel(),),
        np.mean,
        n_resamples=_RESAMPLES,
        confidence_level=rule.CONFIDENCE,
        method="percentile",
        rng=0,
    ).confidence_interval
    return Figure(format(mean, form), mean, *map(float, interval))


def figure_text(value: float, form: str) -> str:
    return "NA" if math.isnan(value) else format(value, form)
