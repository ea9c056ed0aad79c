"""Drives a run, and reports on it in SciPy's terms."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .._checks import Array
from .._drivers import choose_driver
from .._evaluator import Evaluator
from .._run import Run
from .constraints import ConstraintLimits
from .objective import Objective, as_scalar
from .strategy import CallableStrategy

_EPSILON = sys.float_info.epsilon


class Search:
    def __init__(
        self,
        run: Run,
        objective: Objective,
        limits: list[ConstraintLimits],
        strategy: CallableStrategy | None,
    ) -> None:
        self._run, self._objective, self._limits, self._strategy = run, objective, limits, strategy

    @property
    def _is_direct(self) -> bool:
        """Whether the engine's own loops call the function, and count."""
        return not (self._limits or self._strategy or self._objective.evaluate_rows)

    def finish(self, callback: Callable[[Any], object] | None, disp: bool, tol: float) -> Any:
        """Runs to the end, and returns the result."""
        run, engine = self._run, self._run._engine
        advance = self._driver(stepwise=disp or callback is not None)
        while not run.done:
            generations = engine.generations
            advance()
            if engine.generations > generations:
                if disp:
                    best = engine.best_value
                    print(f"differential_evolution step {engine.generations}: f(x)= {best}")
                if callback is not None and self._stops(callback, tol):
                    return self._result("callback function requested stop early", False)
        if run.result().success:
            return self._result("Optimization terminated successfully.", True)
        return self._result("Maximum number of iterations has been exceeded.", False)

    def _driver(self, stepwise: bool) -> Callable[[], None]:
        """If `stepwise`, it goes no further than the end of a generation."""
        engine, objective, strategy = self._run._engine, self._objective, self._strategy
        if self._is_direct:
            drive = choose_driver(self._run, Evaluator(objective.call, []), as_scalar)
            return lambda: drive(math.inf, stepwise)

        def advance() -> None:
            if strategy is not None and engine.evaluations:
                strategy.evolve(engine, objective)
            else:
                engine.tell(*objective.score_rows(engine.ask(sys.maxsize)))

        return advance

    def _stops(self, callback: Callable[[Any], object], tol: float) -> bool:
        result = self._result("in progress", True)
        result.convergence = _convergence(result.population_energies, tol)
        try:
            return bool(callback(result))
        except StopIteration:
            return True

    def _result(self, message: str, success: bool) -> Any:
        from scipy.optimize import OptimizeResult

        engine = self._run._engine
        facts = engine.snapshot()
        population, values = facts["population"], facts["population_values"]
        best = np.lexsort((values, facts["population_violations"]))[0]
        population[[0, best]], values[[0, best]] = population[[best, 0]], values[[best, 0]]
        result = OptimizeResult(
            x=population[0].copy(),
            fun=values[0],
            nfev=engine.evaluations if self._is_direct else self._objective.nfev,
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
