"""Makes the report, one section at a time."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import TypeAlias

from .. import __version__
from .._compare.report import Report, Table
from .._drive.progress import Progress
from .causes import explain
from .papers import PAPERS
from .rule import RULE, VERDICTS, Row
from .trials import QUICK_RUNS, Trials

Section: TypeAlias = tuple[str, Report]  # with its title


def sections(papers: list[str], trials: Trials, progress: bool) -> Iterator[Section]:
    runs = f"{QUICK_RUNS} runs, so verdicts are rough" if trials.quick else "the papers' run counts"
    yield (
        "The rule",
        Report(tables=[], notes=[f"cde {__version__}, seed {trials.seed}, {runs}.", *RULE]),
    )
    tallies = []
    for paper in papers:
        for table in PAPERS[paper]:
            title, rows = f"{paper}: {table.title}", table.rows(trials)
            done = list(_with_bar(rows, title, table.size) if progress else rows)
            yield title, Report(tables=[_grid(done)], notes=[*table.notes, *explain(title, done)])
            counts = Counter(row.verdict for row in done)
            tallies.append([title, str(len(done)), *(str(counts[word]) for word in VERDICTS)])
    summary = Table(headings=["table", "rows", *VERDICTS], groups=[tallies], text_columns=1)
    yield "Verdicts", Report(tables=[summary], notes=[])


def _with_bar(rows: Iterable[Row], title: str, size: int) -> Iterator[Row]:
    with closing(Progress(size, "rows")) as bar:
        for count, row in enumerate(rows, 1):
            bar.update(count, title)
            yield row


def _grid(rows: list[Row]) -> Table:
    measures = list(dict.fromkeys(measure for row in rows for _, measure in row.reference))
    headings = ["row", "verdict", "method", *measures]
    groups = [list(_lines(row, measures)) for row in rows]
    return Table(headings=headings, groups=groups, text_columns=len(headings))


def _lines(row: Row, measures: list[str]) -> Iterator[list[str]]:
    cells = {
        column: f"{row.reference[column].text} / {row.ours[column].text} {mark}".rstrip()
        for column, mark in row.marks.items()
    }
    start = [row.name, row.verdict]
    for label in dict.fromkeys(label for label, _ in cells):
        yield [*start, label, *(cells.get((label, measure), "") for measure in measures)]
        start = ["", ""]
