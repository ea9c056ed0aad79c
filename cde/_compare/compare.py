"""The entry point."""

import sys
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import Any, TypeAlias

from .._result import attach_result
from .._run.workers import Workers
from .._util.checks import as_count, as_flag
from .._util.seeds import Seed, read_seed
from ..functions import Function, Problem
from ..methods import Method
from .comparison import Comparison
from .inputs import DEFAULT_TOLERANCE, MAX_RUNS, read_alpha, read_label, read_methods, read_tasks
from .plan import Plan

AnyMethod: TypeAlias = Method | str
AnyProblem: TypeAlias = Problem | Function | str


def compare(
    methods: AnyMethod | Iterable[AnyMethod] | Mapping[str, AnyMethod],
    problems: AnyProblem | Iterable[AnyProblem],
    *,
    runs: int = 25,
    seed: Seed = None,
    dim: int | None = None,
    tolerance: float | Mapping[str, float] = DEFAULT_TOLERANCE,
    stop_at_target: bool = False,
    baseline: str | int = 0,
    alpha: float = 0.05,
    workers: "Workers | None" = None,
    progress: bool | None = None,
    **options: Any,
) -> Comparison:
    """Runs every method on every problem, many times, from the same starting points.

    Parameters
    ----------
    methods : list of Method or str, or a dict of them by label
    problems : str, Problem or built-in function, or a list of them
        A string names a suite or a built-in function.
    runs : int, default 25
        Runs of each method on each problem.
    seed : int, numpy.random.Generator or SeedSequence, optional
        A run's seed follows from this, the problem's name and the run's index, and nothing else.
    dim : int, default 30
        The number of variables, for suites and built-in functions that take any number.
    tolerance : float, default 1e-8
        A run succeeds if it finds a value at most this far above the problem's `f_min`.
    stop_at_target : bool, default False
        End a run when it succeeds. By default it notes the evaluation, and goes on.
    baseline : str or int, default 0
        The label or position of the method that the others are tested against.
    alpha : float, default 0.05
        The level of the tests.
    workers : int, concurrent.futures.Executor or Dask client, optional
        By default, or with -1, one for each core. Compiled objectives run on threads. Python
        objectives run in other processes, which needs loky; ``workers=1`` keeps them in this one.
        An executor or a client gets whole runs, and stays open.
    progress : bool, optional
        Show a progress bar. By default, on a terminal or in a notebook.
    **options
        `max_evals`, `max_generations`, `max_time`, `patience`, `ftol`, `xtol`, `x0`, `init`,
        `args`, `vectorized` and `polish` (True or False), as for `cde.minimize`, but `ftol` and
        `xtol` are 0 (off) by default. Each of these, and `tolerance`, may be a dict by problem
        name.

    Returns
    -------
    Comparison
        If an objective raises or Ctrl-C is pressed, the exception carries a `Comparison` of the
        finished runs as its ``cde_result`` attribute.
    """
    from .workers import execute, open_shares

    labelled = read_methods(methods)
    tasks = read_tasks(problems, dim, tolerance, options)
    plan = Plan(
        methods=labelled,
        tasks=tasks,
        runs=as_count("runs", runs, 1, MAX_RUNS // (len(labelled) * len(tasks))),
        seed=read_seed(seed),
        stop_at_target=as_flag("stop_at_target", stop_at_target),
    )
    baseline = read_label("baseline", baseline, list(labelled))
    alpha = read_alpha(alpha)
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    progress = as_flag("progress", progress)
    plan.check()

    with ExitStack() as stack:
        shares = open_shares(plan, workers, stack)
        records = plan.blank_records()
        comparison = Comparison(plan.design(), records, baseline, alpha)
        try:
            execute(shares, records, progress)
        except BaseException as error:
            attach_result(error, lambda: comparison)
            raise
    return comparison
