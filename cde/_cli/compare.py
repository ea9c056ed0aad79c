"""Compare methods over many seeded runs."""

import argparse
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

from .._compare.compare import compare
from .._compare.comparison import Comparison
from .._compare.inputs import DEFAULT_TOLERANCE, RUN_LIMITS
from .._compare.report import COLUMNS
from .._util.checks import as_choice
from .._util.extras import require
from .._util.files import read_path, refuse_special
from ..functions import Problem
from .from_file import portable
from .reading import read_box, read_method, read_objective
from .run import OBJECTIVE_FAILED

_TABLES = {
    "text": Comparison.to_text,
    "markdown": Comparison.to_markdown,
    "latex": Comparison.to_latex,
}
_FORMATS = [*_TABLES, "csv", "runs-csv"]
_FORMAT_OF_SUFFIX = {".md": "markdown", ".tex": "latex", ".csv": "csv"}
_PASSED_ON = ("runs", "seed", "tolerance", "stop_at_target", "alpha", "workers", "progress")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    many: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add("problems", nargs="+", help="suites and functions from `cde list`, or file.py:function")
    add("--methods", **many, required=True, metavar="METHOD", help="such as: de de:CR=0.5 gde")
    add("--population-size", type=int, metavar="N", help="for all methods")
    add("--runs", type=int, default=25, help="of each method on each problem (default: 25)")
    add("--seed", type=int, help="repeats a comparison")
    add("--dim", type=int, help="the number of variables (built-in functions: 30)")
    add("--tolerance", type=float, default=DEFAULT_TOLERANCE, help="the error that is a success")
    add("--stop-at-target", action="store_true", help="end a run when it succeeds")
    add("--baseline", metavar="METHOD", help="to test the others against (default: the first)")
    add("--alpha", type=float, default=0.05, help="the level of the tests (default: 0.05)")
    add("--workers", type=int, metavar="N", help="default: all cores")
    add("--progress", action=argparse.BooleanOptionalAction, help="default: on a terminal")

    add = parser.add_argument_group("for file.py:function").add_argument
    add("--bounds", **many, metavar="LOW:HIGH", help="for each variable, or all")
    add("--f-min", type=float, metavar="VALUE", help="the lowest value, if it is known")
    add("--vectorized", action="store_true", help="the function takes rows of points")

    limits = parser.add_argument_group("limits", "As for `cde run`, but the tolerances are off.")
    for name in RUN_LIMITS:
        limits.add_argument(f"--{name.replace('_', '-')}", type=float, metavar="N")

    add = parser.add_argument_group("output").add_argument
    add("--format", choices=_FORMATS, help="default: by the suffix of --output, else text")
    add("--columns", **many, metavar="NAME", help=f"any of: {', '.join(COLUMNS)}")
    add("--output", type=Path, metavar="FILE", help="write the tables here")
    add("--plot", type=Path, metavar="FILE", help="draw convergence curves (.png, .pdf, .svg)")
    add("--plot-ranks", type=Path, metavar="FILE", help="draw the critical-difference diagram")
    add("--save", type=Path, metavar="FILE", help="keep the runs, for cde.Comparison.load")


def execute(options: argparse.Namespace) -> int:
    methods = {text: read_method(text, options.population_size) for text in options.methods}
    if len(methods) < len(options.methods):
        raise ValueError("--methods holds a method twice. Pass each once.")
    render = _renderer(options)
    _check_outputs(options)
    try:
        # Whatever the user's code prints must not spoil the tables.
        with redirect_stdout(sys.stderr):
            problems = _read_problems(options)
            comparison = compare(
                methods,
                problems,
                dim=options.dim if any(isinstance(one, str) for one in problems) else None,
                baseline=options.baseline or 0,
                vectorized=options.vectorized,
                **{name: getattr(options, name) for name in (*_PASSED_ON, *RUN_LIMITS)},
            )
    except BaseException as error:
        so_far: Comparison | None = getattr(error, "cde_result", None)
        if so_far is not None and (done := so_far.finished.sum()):
            print(f"cde: only {done:,} of {so_far.finished.size:,} runs finished.", file=sys.stderr)
            _write(so_far, render, options)
        if so_far is None or isinstance(error, KeyboardInterrupt):
            raise
        words = " ".join([f"{type(error).__name__}: {error}.", *getattr(error, "__notes__", [])])
        print("cde: error:", *words.split(), file=sys.stderr)
        return OBJECTIVE_FAILED
    _write(comparison, render, options)
    if options.plot:
        comparison.plot_convergence().savefig(options.plot, dpi=150)
    if options.plot_ranks:
        comparison.plot_ranks().savefig(options.plot_ranks, dpi=150)
    return 0


def _read_problems(options: argparse.Namespace) -> list[Problem | str]:
    own = [text for text in options.problems if ":" in text]
    if not own and (options.bounds or options.f_min is not None):
        raise ValueError("--bounds and --f-min are for file.py:function. Leave them out.")
    problems = []
    for text in options.problems:
        if text in own:
            fun = portable(text, read_objective(text), options.vectorized)
            text = Problem(text, fun, read_box(options.bounds, options.dim, fun), options.f_min)
        problems.append(text)
    return problems


def _renderer(options: argparse.Namespace) -> Callable[[Comparison], str]:
    suffix = options.output.suffix.lower() if options.output else ""
    form = options.format or _FORMAT_OF_SUFFIX.get(suffix, "text")
    for name in options.columns or ():
        as_choice("a column", name, list(COLUMNS))
    if form in _TABLES:
        return partial(_TABLES[form], columns=options.columns)
    if options.columns:
        raise ValueError("CSV always has every column. Leave --columns out.")
    return partial(Comparison.to_csv, per_run=form == "runs-csv")


def _check_outputs(options: argparse.Namespace) -> None:
    pictures = [path for path in (options.plot, options.plot_ranks) if path]
    paths = [path for path in (options.output, options.save, *pictures) if path]
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise ValueError("Two outputs have the same path. Give each its own.")
    for path in paths:
        try:
            _try_writing(path)
        except OSError as error:
            raise OSError(f"Cannot write {path}: {error.strerror}. Pass another path.") from None
    if options.save:
        refuse_special(read_path("--save", options.save))
    if options.plot_ranks:
        require("scipy", "--plot-ranks")
        if len(options.methods) < 2:
            raise ValueError("--plot-ranks needs two or more methods.")
    for path in pictures:
        require("matplotlib", "Plotting")
        import matplotlib
        from matplotlib.backend_bases import FigureCanvasBase

        matplotlib.use("agg")  # there may be no display
        kinds = [f".{kind}" for kind in FigureCanvasBase.get_supported_filetypes()]
        as_choice(f"the suffix of {path}", path.suffix.lower(), kinds)


def _try_writing(path: Path) -> None:
    """Leaves no trace, and does not wait for a pipe's reader."""
    if not path.exists():
        path.touch()
        path.resolve().unlink()
    elif not path.is_fifo():
        path.open("a").close()


def _write(
    comparison: Comparison, render: Callable[[Comparison], str], options: argparse.Namespace
) -> None:
    try:
        if options.save:
            comparison.save(options.save)
    finally:
        text = render(comparison)
        if options.output is None:
            print(text, end="")
        else:
            try:
                options.output.write_text(text, encoding="utf-8")
            except OSError:
                print(text, end="")  # a full disk must not lose the runs
                raise
