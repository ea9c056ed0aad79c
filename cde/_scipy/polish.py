"""SciPy's last step: one of its local solvers, or the user's, from the best point."""

import copy
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from .._util.checks import Array, shown
from .box import Box
from .constraints import ConstraintLimits
from .objective import ScipyProblem, as_scalar
from .search import note_violations

USERS_LEVEL = 4  # for a warning from a function that differential_evolution calls


def polish_result(
    result: Any,
    polish: Any,
    problem: ScipyProblem,
    box: Box,
    limits: list[ConstraintLimits],
    constraints: object,
    disp: bool,
) -> None:
    """Changes the result if the solver succeeds with a better point inside the box."""
    from scipy.optimize import Bounds, OptimizeResult

    is_feasible = not result.get("maxcv")
    if box.integers.all() or (is_feasible and not math.isfinite(result.fun)):
        return
    if not is_feasible:
        warnings.warn(
            "differential evolution didn't find a solution satisfying the constraints, attempting "
            "to polish from the least infeasible solution",
            stacklevel=USERS_LEVEL,
        )
    low, high = (np.where(box.integers, result.x, end) for end in (box.low, box.high))
    if callable(polish):
        bounds = Bounds(low.copy(), high.copy())
        found = polish(problem.of_x(), result.x.copy(), bounds=bounds, constraints=constraints)
        if not isinstance(found, OptimizeResult):
            raise ValueError(
                "The result from a user defined polishing function should return an "
                f"OptimizeResult, but it is {shown(found)}."
            )
        result.nfev += found.get("nfev", 0)
    else:
        method, counted = "trust-constr" if limits else "L-BFGS-B", problem.nfev
        if disp:
            print(f"Polishing solution with '{method}'")
        found = _Confinement(low, high).minimize(problem, result.x, method, limits)
        result.nfev += problem.nfev - counted
    if found is None or not (found.fun < result.fun and found.success):
        return
    if np.all((low <= found.x) & (found.x <= high)):
        result.population[0], result.population_energies[0] = found.x, as_scalar(found.fun)
        result.x, result.fun = result.population[0].copy(), result.population_energies[0]
        result.jac = found.get("jac")
        note_violations(result, limits)
        if math.isinf(result.fun):
            result.success, result.message = False, "The polish reached -inf: func is unbounded."


class _Confinement:
    """Keeps the calls of SciPy's solvers inside the box, which trust-constr leaves freely."""

    def __init__(self, low: Array, high: Array) -> None:
        self._low, self._high = low, high
        self._users_errstate: Any = np.geterr()
        self._user_raised = self._saw_non_finite = False

    def minimize(
        self, problem: ScipyProblem, x: Array, method: str, limits: list[ConstraintLimits]
    ) -> Any:
        """The solver's result, or None if values that are not finite broke it."""
        from scipy import optimize, sparse

        # trust-constr refuses a mixture of sparse and dense Jacobians.
        is_mixed = len({sparse.issparse(each.matrix) for each in limits}) > 1
        try:
            with np.errstate(all="ignore"):  # finite differences of inf
                return optimize.minimize(
                    self._continued(problem.value_at),
                    x.copy(),
                    method=method,
                    bounds=optimize.Bounds(self._low, self._high),
                    constraints=[self._constraint(each) for each in limits],
                    options={"sparse_jacobian": False} if is_mixed else None,
                )
        except ValueError:
            if self._user_raised or not self._saw_non_finite:
                raise
            return None

    def _constraint(self, limits: ConstraintLimits) -> Any:
        from scipy.optimize import LinearConstraint

        given = limits.given
        if limits.matrix is not None:
            return LinearConstraint(limits.matrix, limits.low, limits.high, given.keep_feasible)
        confined = copy.copy(given)
        confined.fun = self._continued(limits.at_point)
        if callable(given.jac):
            confined.jac = self._clipped(given.jac)
        elif given.jac == "cs":  # a complex step has no nearest point in the box
            confined.jac = "3-point"
        if callable(given.hess):
            confined.hess = self._clipped(given.hess)
        return confined

    def _clipped(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def at_nearest(x: Array, *more: Any) -> Any:
            nearest = np.fmin(np.fmax(x, self._low), self._high)  # of NaN, too
            try:
                with np.errstate(**self._users_errstate):
                    return function(nearest, *more)
            except BaseException:
                self._user_raised = True
                raise

        return at_nearest

    def _continued(self, function: Callable[[Array], Any]) -> Callable[[Array], Any]:
        """Outside the box, the function's reflection through its value at the nearest point.

        That keeps its slope across the edge. Merely clipping would leave a kink there.
        """
        at_nearest = self._clipped(function)

        def continued(x: Array) -> Any:
            value, nearest = at_nearest(x), x.clip(self._low, self._high)
            if (nearest != x).any():
                value = 2 * value - at_nearest(2 * nearest - x)
            self._saw_non_finite |= not np.isfinite(value).all()
            return value

        return continued
