"""The runs to be made, and how one is made."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._drive.solve import solve
from .._problem.bounds import Bounds
from .._problem.calls import Call, Objective
from .._problem.compiled import one_at_a_time
from .._problem.space import Space
from .._util.checks import shown
from ..methods import Method
from ..methods._method import settings_of
from .records import RECORD, Design, Goal, Record, Records, record_of

_SEED_BYTES = 6  # few enough digits to survive a spreadsheet


@dataclass(frozen=True, kw_only=True)
class Task(Goal):
    fun: Objective
    bounds: Bounds
    start: dict[str, Any]  # options that say where a run starts
    call: dict[str, Any]  # options that say how fun is called

    def objective(self) -> Call:
        return Call(self.fun, Space(self.bounds), **self.call)

    def run_options(self) -> dict[str, Any]:
        return {**self.limits, **self.start, "target": self.target}


class Job(NamedTuple):
    method: int
    problem: int
    run: int


@dataclass(frozen=True, kw_only=True)
class Plan:
    methods: dict[str, Method]
    tasks: list[Task]
    runs: int
    seed: int
    stop_at_target: bool

    @cached_property
    def _methods_in_order(self) -> list[Method]:
        return list(self.methods.values())

    def check(self) -> None:
        """Raises now what would otherwise be raised after other runs were made."""
        for task in self.tasks:
            for label, method in self.methods.items():
                try:
                    method.start(task.bounds, seed=0, **task.run_options())
                except (TypeError, ValueError) as error:
                    raise type(error)(f"{label} on {shown(task.name)}: {error}") from None

    def jobs(self, problems: list[int]) -> Iterator[Job]:
        """Run by run, so that a faulty objective shows early and a cut leaves a fair sample."""
        for run in range(self.runs):
            for problem in problems:
                for method in range(len(self.methods)):
                    yield Job(method, problem, run)

    def run_seed(self, problem: int, run: int) -> int:
        from hashlib import blake2b

        key = f"{self.seed:x} {run} {self.tasks[problem].name}".encode(errors="backslashreplace")
        return int.from_bytes(blake2b(key, digest_size=_SEED_BYTES).digest())

    def perform(self, job: Job) -> Record:
        method, task = self._methods_in_order[job.method], self.tasks[job.problem]
        seed = self.run_seed(job.problem, job.run)
        try:
            with one_at_a_time(task.objective().needs_turns):
                options: Any = task.run_options() | task.call | {"seed": seed}
                if self.stop_at_target:
                    result = method.minimize(task.fun, task.bounds, **options)
                else:  # note evals_to_target and run on, as the papers' experiments do
                    settings = settings_of(method)
                    settings.set_number("stop_at_target", False)
                    result = solve(settings, task.fun, task.bounds, options)
        except Exception as error:
            label = list(self.methods)[job.method]
            error.add_note(f"In run {job.run} of {label} on {task.name}, with seed {seed}.")
            raise
        return record_of(result)

    def blank_records(self) -> Records:
        return np.zeros((len(self.methods), len(self.tasks), self.runs), RECORD)

    def design(self) -> Design:
        seeds = [
            [self.run_seed(problem, run) for run in range(self.runs)]
            for problem in range(len(self.tasks))
        ]
        return Design(
            methods={label: repr(method) for label, method in self.methods.items()},
            goals=[
                Goal(name=task.name, f_min=task.f_min, tolerance=task.tolerance, limits=task.limits)
                for task in self.tasks
            ],
            seed=self.seed,
            seeds=np.array(seeds, np.int64),
            stop_at_target=self.stop_at_target,
        )
