"""Drives a run, and reports on it in SciPy's terms."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .._drive.inline import Inline
from .._drive.loop import drive
from .._run.state import RunState
from .._util.checks import Array
from .constraints import ConstraintLimits
from .objective import ScipyProblem
from .strategy import CallableStrategy

_EPSILON = sys.float_info.epsilon


class Search:
    def __init__(
        self,
        run: RunState,
        problem: ScipyProblem,
        limits: list[ConstraintLimits],
        strategy: CallableStrategy | None,
    ) -> None:
        self._run, self._problem, self._limits, self._strategy = run, problem, limits, strategy

    def finish(self, callback: Callable[[Any], object] | None, disp: bool, tol: float) -> Any:
        """Runs to the end, and returns the result."""
        run, engine, was_stopped = self._run, self._run.engine, False

        def stops() -> bool:
            nonlocal was_stopped
            if disp:
                print(
                    f"differential_evolution step {engine.generations}: f(x)= {engine.best_value}"
                )
            was_stopped = callback is not None and self._stops(callback, tol)
            return was_stopped

        evaluator = self._strategy or Inline(run, self._problem)
        drive(run, evaluator, stops=stops if disp or callback is not None else None)
        if was_stopped:
            return self._result("callback function requested stop early", False)
        if engine.success:
            return self._result("Optimization terminated successfully.", True)
        return self._result("Maximum number of iterations has been exceeded.", False)

    def _stops(self, callback: Callable[[Any], object], tol: float) -> bool:
        result = self._result("in progress", True)
        result.convergence = _convergence(result.population_energies, tol)
        try:
            return bool(callback(result))
        except StopIteration:
            return True

    def _result(self, message: str, success: bool) -> Any:
        from scipy.optimize import OptimizeResult

        engine = self._run.engine
        facts = engine.snapshot()
        population, values = facts["population"], facts["population_values"]
        best = np.lexsort((values, facts["population_violations"]))[0]
        population[[0, best]], values[[0, best]] = population[[best, 0]], values[[best, 0]]
        is_counted_by_engine = self._problem.is_direct and self._strategy is None
        result = OptimizeResult(
            x=population[0].copy(),
            fun=values[0],
            nfev=engine.evaluations if is_counted_by_engine else self._problem.nfev,
            nit=engine.generations,
            message=message,
            success=success,
            population=population,
            population_energies=values,
        )
        note_violations(result, self._limits)
        return result


def note_violations(result: Any, limits: list[ConstraintLimits]) -> None:
    if limits:
        result.constr = [each.excess(result.x) for each in limits]
        result.constr_violation = result.maxcv = np.concatenate(result.constr).max(initial=0.0)
        result.success = result.success and not result.maxcv


def _convergence(values: Array, tol: float) -> Any:
    with np.errstate(all="ignore"):
        deviation = values.std() / (abs(values.mean()) + _EPSILON)
        return tol / (deviation + _EPSILON) if np.isfinite(deviation) else np.float64(0)
