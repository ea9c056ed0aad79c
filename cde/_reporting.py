"""Makes a Result of what a run holds."""

import math
from typing import TYPE_CHECKING

from ._messages import describe
from ._result import History, Result, Status

if TYPE_CHECKING:
    from ._run import Run

# By the core's numbers. Its last one is the wait for the user's polish.
STATUSES = (*Status, Status.RUNNING)


def result_of(run: "Run") -> Result:
    engine, space = run._engine, run._space
    facts = engine.snapshot()
    status, value = STATUSES[engine.status], engine.best_value
    goal = Status.TARGET if "target" in run._limits else Status.CONVERGED
    points, values, violations = run._recording.arrays() if run._recording else [None] * 3
    return Result(
        x=facts["x"] if space.is_plain else space.decode(facts["x"][None])[0],
        fun=value,
        params=None if space.names is None else space.params(facts["x"]),
        constraint_violation=facts["violation"],
        success=status is goal and math.isfinite(value),
        status=status,
        message=describe(status, value, run._limits, facts),
        nfev=engine.evaluations,
        nit=engine.generations,
        seed=run._seed,
        population=space.decode(facts["population"]),
        population_values=facts["population_values"],
        population_violations=facts["population_violations"],
        history=History(
            nfev=facts["history_nfev"],
            best=facts["history_best"],
            points=points,
            values=values,
            violations=violations,
        ),
        out_of_bounds=facts["out_of_bounds"],
        evals_to_target=facts["evals_to_target"],
        nan_count=facts["nan_count"],
    )
