"""A table of a paper, and how its rows are filled in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .._compare.statistics import friedman_test
from . import rule
from .measures import Measurer, figure_text, printed_figures, printed_orders, read_figure
from .published import PrintedRow, read_table
from .rule import Figure, Figures, Row
from .trials import Setup, Trials

_SHIFTED_FLOOR = 1e-8  # above the rounding of any shifted point
_SHIFTED_NOTE = (
    "Our own runs, with each minimiser in its usual place and then moved at random. "
    "Errors count as at least 1e-8."
)


@dataclass(frozen=True)
class Table:
    """The rows of the file `data`, each repeated by the experiment that `setup` gives for it.

    `subject` labels the paper's own method, and `lead` is the measure that ranks it.
    """

    title: str
    data: str
    setup: Callable[[PrintedRow], Setup]
    subject: str
    lead: str = "mean"

    @property
    def notes(self) -> list[str]:
        source, notes, _ = read_table(self.data)
        return [f"Source: {source}.", *notes]

    @property
    def size(self) -> int:
        return len(read_table(self.data).rows)

    def shifted(self, title: str = "Shifted") -> "ShiftedTable":
        lead = "SP" if self.lead == "mean" else self.lead
        return ShiftedTable(title, self.data, self.setup, self.subject, lead)

    def _experiments(self) -> Iterator[tuple[PrintedRow, Setup]]:
        for printed in read_table(self.data).rows:
            if printed.name not in _SUMMARIES:
                yield printed, self.setup(printed)

    def rows(self, trials: Trials) -> Iterator[Row]:
        rows = []
        for printed, setup in self._experiments():
            floor = rule.FLOORS.get(setup.problem.name, rule.LOWEST_FLOOR)
            figures = printed_figures(printed, setup, floor)
            if self.subject:
                figures |= printed_orders(figures, self.subject, self.lead)
            measurer = Measurer(trials.run(setup), self.subject, self.lead, floor, figures)
            rows.append(Row(printed.name, figures, measurer.figures(figures)))
            yield rows[-1]
        last = read_table(self.data).rows[-1]
        if last.name in _SUMMARIES:
            yield _SUMMARIES[last.name](Row(last.name, _read(last), {}), rows, self.subject)


class ShiftedTable(Table):
    """A table's experiments on shifted problems, judged against our own runs on the plain ones."""

    @property
    def notes(self) -> list[str]:
        return [_SHIFTED_NOTE]

    @property
    def size(self) -> int:
        return len(list(self._experiments()))

    def rows(self, trials: Trials) -> Iterator[Row]:
        measures = ("fe", "sr", "fo") if self.lead == "fe" else ("mean", "Sr", "SP")
        for index, (printed, plain) in enumerate(self._experiments()):
            columns = [(label, measure) for label in plain.methods for measure in measures]
            columns += [(label, "order") for label in plain.methods if label != self.subject]
            shift = np.random.SeedSequence([trials.seed, index])
            moved = plain._replace(problem=plain.problem.shifted(shift))
            before, after = (
                Measurer(trials.run(setup), self.subject, self.lead, _SHIFTED_FLOOR, {})
                for setup in (plain, moved)
            )
            yield Row(printed.name, before.figures(columns), after.figures(columns))


@dataclass(frozen=True)
class RankTable(Table):
    """Friedman's test: each row ranks the methods of one of the tables in `ranked`."""

    ranked: tuple[Table, ...] = ()

    def rows(self, trials: Trials) -> Iterator[Row]:
        for printed, table in zip(read_table(self.data).rows, self.ranked, strict=True):
            rows = list(table.rows(trials))
            labels = (self.subject, *(label for label, _ in printed.cells))
            means = np.array([[row.ours[label, "mean"].value for row in rows] for label in labels])
            test = friedman_test(labels, means, rule.ALPHA)
            figures, ours = _read(printed), {}
            for label, measure in printed.cells:
                gap = test.ranks[label] - test.ranks[self.subject]
                ours[label, measure] = Figure.exact(f"{gap:.2f}", gap)
                for side in (figures, ours):
                    lead = side[label, measure].value
                    outcome = int(np.sign(lead)) if abs(lead) >= test.critical_difference else 0
                    side[label, "order"] = rule.order_figure(outcome)
            yield Row(printed.name, figures, ours)


def _read(printed: PrintedRow) -> Figures:
    return {column: read_figure(column[1], text) for column, text in printed.cells.items()}


def _tally(summary: Row, rows: list[Row], subject: str) -> Row:
    for label, measure in summary.reference:
        outcomes = [row.ours[label, "order"].text for row in rows]
        text = "/".join(str(outcomes.count(word)) for word in rule.ORDERS)
        summary.ours[label, measure] = read_figure(measure, text)
    return summary


def _total(summary: Row, rows: list[Row], subject: str) -> Row:
    """Ali totals sr over all rows, and the counts over those that every method solves."""

    def solved(figures: Figures) -> bool:
        return all(figure.value for (_, measure), figure in figures.items() if measure == "sr")

    counted = [row for row in rows if solved(row.reference)]
    shared = [row for row in counted if solved(row.ours)]
    for column, printed in summary.reference.items():
        if column[1] == "sr":  # as a mean, so that the margin of a rate applies
            totals = printed.value, sum(row.ours[column].value for row in rows)
            figures = [Figure.exact(f"{total:.0f}", total / len(rows)) for total in totals]
        else:
            missed = sum(row.reference[column].value for row in counted if row not in shared)
            totals = printed.value - missed, sum(row.ours[column].value for row in shared)
            figures = [Figure.exact(figure_text(total, ".0f"), total) for total in totals]
        summary.reference[column], summary.ours[column] = figures
    for (label, _), order in printed_orders(summary.reference, subject, "fe").items():
        outcome = rule.order_of(*(summary.ours[each, "fe"].value for each in (subject, label)))
        summary.reference[label, "order"] = order
        summary.ours[label, "order"] = rule.order_figure(outcome)
    missing = ", ".join(row.name for row in counted if row not in shared)
    return summary._replace(name=f"Total, less {missing}" if missing else "Total")


_SUMMARIES = {"w/t/l": _tally, "Total": _total}
