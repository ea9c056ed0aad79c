"""Makes a Result of what a run holds."""

import math

from .._result import History, Minimum, Result, Status
from .messages import describe
from .state import STATUSES, RunState


def result_of(run: RunState) -> Result:
    engine, space = run.engine, run.space
    facts = engine.snapshot()
    status, value = STATUSES[engine.status], engine.best_value
    recorded = run.recording.arrays(engine.evaluations) if run.recording else [None] * 3
    points, values, violations = recorded
    x = facts["x"] if space.is_plain else space.decode(facts["x"][None])[0]
    minima = list(map(Minimum, space.decode(facts["minima"]), facts["minima_values"]))
    if status is Status.CONVERGED or facts["agreeing_episodes"]:
        minima[:1] = [Minimum(x.copy(), value)]  # the best point stands for its own minimum
    return Result(
        x=x,
        fun=value,
        params=None if space.names is None else space.params(facts["x"]),
        constraint_violation=facts["violation"],
        success=engine.success,
        status=status,
        message=describe(status, value, run.limits, facts),
        nfev=engine.evaluations,
        nit=engine.generations,
        seed=run.seed,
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
        minima=tuple(minima),
        fun_stderr=None if math.isnan(facts["fun_stderr"]) else facts["fun_stderr"],
    )
