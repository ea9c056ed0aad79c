"""Repeat a paper's experiments, and judge its tables."""

import argparse
import sys
from pathlib import Path

from .._compare.markup import as_markdown, as_text
from .._reproduce.figures import FIGURES, save_figure
from .._reproduce.papers import PAPERS
from .._reproduce.report import sections
from .._reproduce.trials import QUICK_RUNS, Trials
from .._run.workers import read_workers
from .._util.checks import as_choice, as_count
from .._util.extras import require


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paper", help=f"{', '.join(PAPERS)} or all")
    add("--quick", action="store_true", help=f"make {QUICK_RUNS} runs, not the paper's 30 to 100")
    add("--output", type=Path, metavar="FOLDER", help="write report.md and the figures there")
    add("--seed", type=int, default=0, help="default: 0")
    add("--workers", type=int, default=-1, metavar="N", help="default: one for each core")


def execute(options: argparse.Namespace) -> int:
    choice = as_choice("the paper", options.paper, [*PAPERS, "all"])
    papers = list(PAPERS) if choice == "all" else [choice]
    workers = read_workers(options.workers)
    trials = Trials(as_count("--seed", options.seed, 0), options.quick, workers)
    require("scipy", "cde reproduce")
    report = None if options.output is None else _prepare(options.output, papers)
    # Section by section, so that an interruption loses only the one in hand.
    for title, section in sections(papers, trials, progress=sys.stderr.isatty()):
        print(f"{title}\n{'=' * len(title)}\n\n{as_text(section).rstrip()}\n", flush=True)
        if report is not None:
            with report.open("a", encoding="utf-8") as file:
                file.write(f"## {title}\n\n{as_markdown(section).rstrip()}\n\n")
    return 0


def _prepare(folder: Path, papers: list[str]) -> Path:
    """Draws the figures, and begins the report with them."""
    require("matplotlib", "cde reproduce --output")
    folder.mkdir(parents=True, exist_ok=True)
    names = [save_figure(paper, folder) for paper in papers if paper in FIGURES]
    report = folder / "report.md"
    pictures = "".join(f"![{Path(name).stem}]({name})\n\n" for name in names)
    report.write_text(f"# Reproduction\n\n{pictures}", encoding="utf-8")
    return report
