"""The rule that gives each cell a mark, and each row a verdict."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from .published import Column

RULE = (
    'A cell reads "published / ours", then its mark. In a shifted table it is "plain / shifted".',
    'A figure is "ok" if our 99% bootstrap interval meets it, give or take a margin. Otherwise '
    'ours is "low" or "high".',
    "A mean error's margin is a factor of 2, and a tenth of its decades below 1: a factor of 20 at "
    "1e-10. Where a deviation is printed, 2.58 standard errors are added first.",
    "Other margins: a factor of 1.1 for evaluations (SP, fe) and mutants outside (fo), 0.1 for a "
    "success rate, 0.5 for a difference in rank, and 2 for wins less losses.",
    "An error below the rounding floor of the function's textbook formula counts as that floor.",
    "An order is the outcome for the paper's method against that line's rival. The paper's comes "
    "from its significance marks or its text, or else from figures that are equal or 10% apart.",
    "Our order is Wilcoxon's signed-rank test at 5% on the errors, or against a quoted figure. "
    "For WMWC-DE, DEPC and shifted tables, successful runs rank first, by their evaluations.",
    'Not judged: deviations, extremes, AR, lost or doubtful cells ("?"), a count where either side '
    "has no success (NA), and a significance mark between two figures at the floor.",
    'A row "holds" if all its figures and orders are ok. If one of the two kinds is, it is '
    '"order only" or "figures only". Otherwise it "fails".',
)

CONFIDENCE = 0.99
STANDARD_ERRORS = 2.58  # the same level, for a published mean
ALPHA = 0.05
COUNT_FACTOR = 1.1
ORDERS = {"win": 1, "tie": 0, "loss": -1}
VERDICTS = ("holds", "order only", "figures only", "fails")

# About ten roundings of the textbook formula at its minimum, by the function's name.
FLOORS = {
    "sphere + 0.5": 1e-31,
    "rosenbrock": 1e-28,
    "schwefel_2_26": 1e-11,
    "schwefel_sine": 0.05,  # not rounding: the values are printed to one decimal
    "rastrigin": 1e-14,
    "ackley": 1e-14,
    "griewank": 1e-15,
    "penalized_1": 1e-31,
    "penalized_2": 1e-31,
    "easom": 1e-15,
    "mexican_hat": 1e-15,
    "six_hump_camel": 1e-15,
    "CP": 1e-27,
    "FM": 1e-27,
    "LES": 1e-14,
}
LOWEST_FLOOR = 1e-300


class Figure(NamedTuple):
    """A figure as shown, and its value and interval as judged: NaN if it is not to be."""

    text: str
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan

    @classmethod
    def exact(cls, text: str, value: float) -> "Figure":
        return cls(text, value, value, value)


Figures: TypeAlias = dict[Column, Figure]
Margin: TypeAlias = Callable[[Figure], tuple[float, float]]


def _error_margin(figure: Figure) -> tuple[float, float]:
    factor = 2 * max(1, 1 / figure.value) ** 0.1
    return figure.low / factor, figure.high * factor


def _count_margin(figure: Figure) -> tuple[float, float]:
    return figure.low / COUNT_FACTOR, figure.high * COUNT_FACTOR


def _within(distance: float) -> Margin:
    return lambda figure: (figure.low - distance, figure.high + distance)


_MARGINS: dict[str, Margin] = {
    "mean": _error_margin,
    "SP": _count_margin,
    "fe": _count_margin,
    "fo": _count_margin,
    "Sr": _within(0.1),
    "sr": _within(10),  # in percent
    "rank": _within(0.5),
    "w/t/l": _within(2),
    "order": _within(0),
}


def order_figure(outcome: int) -> Figure:
    return Figure.exact(next(word for word in ORDERS if ORDERS[word] == outcome), outcome)


def order_of(subject: float, rival: float) -> int:
    """By two figures alone, of which the lower is better."""
    return (subject * COUNT_FACTOR < rival) - (rival * COUNT_FACTOR < subject)


def mark(measure: str, reference: Figure, ours: Figure) -> str:
    if measure not in _MARGINS or math.isnan(reference.value) or math.isnan(ours.value):
        return ""
    low, high = _MARGINS[measure](reference)
    if ours.high >= low and ours.low <= high:
        return "ok"
    return "differs" if measure == "order" else "low" if ours.high < low else "high"


class Row(NamedTuple):
    name: str
    reference: Figures
    ours: Figures

    @property
    def marks(self) -> dict[Column, str]:
        return {
            column: mark(column[1], figure, self.ours[column])
            for column, figure in self.reference.items()
        }

    @property
    def verdict(self) -> str:
        judged = [(measure, mark) for (_, measure), mark in self.marks.items() if mark]
        orders = {mark for measure, mark in judged if measure == "order"}
        figures = {mark for measure, mark in judged if measure != "order"}
        if orders | figures == {"ok"}:
            return "holds"
        return (
            "order only" if orders == {"ok"} else "figures only" if figures == {"ok"} else "fails"
        )
