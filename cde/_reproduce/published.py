"""Reads the papers' tables from data/.

A file begins with comments: its source, then notes for the report. Its columns are the row's name,
any settings, and "METHOD MEASURE" for each printed column. A cell is empty where the paper has
none, "NA" where no run succeeded, and "?" where it is lost. A "?" after a figure marks a doubt.
"""

import csv
from importlib.resources import files
from typing import NamedTuple, TypeAlias

Column: TypeAlias = tuple[str, str]  # a method's label, and a measure


class PrintedRow(NamedTuple):
    name: str
    settings: dict[str, float]
    cells: dict[Column, str]


class PrintedTable(NamedTuple):
    source: str
    notes: list[str]
    rows: list[PrintedRow]


def read_table(name: str) -> PrintedTable:
    lines = (files(__package__) / "data" / f"{name}.csv").read_text("utf-8").splitlines()
    source, *notes = (line.removeprefix("# ") for line in lines if line.startswith("#"))
    rows = []
    for record in csv.DictReader(line for line in lines if not line.startswith("#")):
        row = PrintedRow(record.pop("row"), {}, {})
        for heading, text in record.items():
            label, _, measure = heading.rpartition(" ")
            if not label:
                row.settings[heading] = float(text)
            elif text:
                row.cells[label, measure] = text
        rows.append(row)
    return PrintedTable(source, notes, rows)
