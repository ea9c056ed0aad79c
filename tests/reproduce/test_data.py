"""The published figures, against the papers' text and their own arithmetic."""

import re
from collections import Counter

import pytest

from cde._reproduce.papers import PAPERS
from cde._reproduce.published import read_table
from tests.support import SHARED, needs_shared

# The text before and after each table's rows.
PLACES = {
    "hde-1": ("Mean\tStd Dev\tMean\tStd Dev", "The comparison results"),
    "hde-2": ("Mean\tMean\tMean", "The average results over"),
    "convex-2": ("TABLE II.", "indicates Convex-DE"),
    "convex-3": ("TABLE III.", "indicates Convex-DE"),
    "convex-4": ("TABLE IV.", "indicates Convex-jDE"),
    "convex-5": ("TABLE V\n", "indicates Convex-DE"),
    "gde-2": ("TABLE 1.", "TABLE 2."),
    "gde-3": ("FIGURE 3.", "TABLE 3."),
    "gde-4": ("TABLE 4.", "1368"),
    "gde-5": ("TABLE 5.", "TABLE 6."),
    "gde-6": ("TABLE 6.", "unimodal function problems, the"),
    "depc-1": ("Table 1 Comparison", "(RB) for which"),
    "wmwc": ("Fixed F Weight", "Table 1."),
}
NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]\d+)?"


def printed_text(name):
    start, end = PLACES[name]
    text = (SHARED / "papers" / f"{name.split('-')[0]}.txt").read_text("utf-8")
    text = text.split(start, 1)[1].split(end, 1)[0].replace("\N{EN DASH}", "-")
    text = re.sub(r"\\text|[${}]|(?<=\d),(?=\d{3})", "", text)
    return re.sub(r" *E ?([+-]) ?", r"e\1", text)


def numbers(row, settings=True):
    texts = [f"{value:g}" for value in row.settings.values() if settings]
    return re.findall(NUMBER, " ".join([*texts, *row.cells.values()]))


def test_every_file_is_used_and_names_its_source():
    assert {table.data for tables in PAPERS.values() for table in tables} == set(PLACES)
    for name in PLACES:
        assert re.search(r".+, .+, Table \w", read_table(name).source)


@needs_shared
@pytest.mark.parametrize("name", PLACES)
def test_figures_stand_in_the_paper_in_the_same_order(name):
    printed = re.findall(NUMBER, printed_text(name))
    rows = read_table(name).rows
    transcribed = Counter(number for row in rows for number in numbers(row, settings=False))
    assert not transcribed - Counter(printed)
    assert not Counter(number for number in printed if "e" in number) - transcribed

    if name != "convex-5":  # where SP and AR have moved down a row
        rest = iter(printed)
        for row in rows:
            displaced = name == "depc-1" and row.name in ("NF2", "NF3")
            for number in [] if displaced else numbers(row, settings=name in ("hde-2", "wmwc")):
                assert number in rest, row.name


@needs_shared
@pytest.mark.parametrize("name", ["gde-2", "gde-3"])
def test_generations_are_the_papers(name):
    printed = re.findall(r"\t(\d{4,5})\t", printed_text(name))
    assert [row.settings["generations"] for row in read_table(name).rows] == list(map(int, printed))


@needs_shared
@pytest.mark.parametrize("name", ["convex-2", "convex-3", "convex-4", "convex-5"])
def test_orders_are_the_papers_marks(name):
    lines = [line for line in printed_text(name).splitlines() if "e+" in line]
    marks = ["win" if "†" in line else "loss" if "‡" in line else "tie" for line in lines]
    cells = [cell for row in read_table(name).rows for cell in row.cells.items()]
    assert [text for (_, measure), text in cells if measure == "order"] == marks


def test_depc_columns_add_up_to_the_printed_totals():
    *rows, total = read_table("depc-1").rows
    assert len(rows) == 47
    for column, printed in total.cells.items():
        counted = [row for row in rows if column[1] == "sr" or row.name not in ("OSP", "RB", "FX")]
        added = sum(int(row.cells[column].rstrip("?")) for row in counted)
        assert (added == int(printed)) == (column != ("DEPC", "fo"))  # which has the slip on MRP


def test_gde_has_the_same_budgets_and_figures_in_tables_2_and_5():
    for two, five in zip(read_table("gde-2").rows, read_table("gde-5").rows, strict=True):
        assert two.settings == five.settings
        assert two.cells["GDE", "mean"] == five.cells["GDE", "mean"]
