"""Turns the best point into a result that says what was established, and what was not."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from .._result import Status
from .problem import Point, Problem
from .result import FitResult
from .search import Searches
from .uncertainty import Uncertainty, estimate_uncertainty


def conclude(
    problem: Problem, searches: Searches, limit: Status, absolute_sigma: bool, seed: int
) -> FitResult:
    best, output = problem.best, problem.best_output
    if best is None:
        raise ValueError(
            f"The model gave NaN, infinite or overflowing values at all {problem.nfev:,} points "
            "tried. Check that it is defined for every x, or pass narrower bounds or a p0."
        )
    is_exact, agreeing, needed = searches.is_exact, searches.agreeing, searches.needed
    leaves_pattern = searches.leaves_pattern
    nowhere = np.zeros(problem.dim, dtype=bool)
    uncertainty = Uncertainty(np.full((problem.dim, problem.dim), np.nan), nowhere, nowhere)
    if limit is not Status.INTERRUPTED:
        uncertainty = estimate_uncertainty(problem, best, absolute_sigma)

    tally = f"{agreeing} of {searches.count} independent searches ended at this fit"
    idle = ", ".join(_names(problem, uncertainty.has_no_effect))
    success = False
    if limit is Status.INTERRUPTED:
        message = "Interrupted. This is the best fit so far, without standard errors."
    elif is_exact:
        success, message = True, "The model matches the data to within rounding."
    elif agreeing < needed:
        message = (
            f"Stopped by {limit}, and a better fit may exist: {tally}, and success needs {needed}. "
            f"Raise {limit}, or narrow the bounds."
        )
    elif idle:
        message = (
            f"{tally}, but the model does not respond to {idle} here, so a better fit may have "
            "gone unseen. Narrow those bounds, or fix what is not needed."
        )
    else:
        success, message = True, f"{tally}, and none found a better one."
        if leaves_pattern:
            message += " Its residuals follow a pattern, so check the model and the plot."

    parameters, data = problem.parameters, problem.data
    x = parameters.completed(best.x)
    covariance = np.zeros((len(x), len(x)))
    covariance[np.ix_(parameters.is_free, parameters.is_free)] = uncertainty.covariance
    dof = data.y.size - problem.dim
    lacks_errors = dof == 0 and not absolute_sigma
    stderr = np.sqrt(np.diag(uncertainty.covariance))
    is_open = uncertainty.is_undetermined
    if not lacks_errors:
        is_open = is_open | (stderr > np.maximum(problem.high - problem.low, np.abs(best.x)))
    at_bounds, undetermined = _names(problem, _on_bound(problem, best)), _names(problem, is_open)
    return FitResult(
        x=x,
        params=dict(zip(parameters.names, x.tolist(), strict=True)),
        covariance=covariance,
        rss=best.rss,
        cost=best.cost,
        dof=dof,
        residuals=data.y - output.reshape(data.y.shape),
        success=success,
        status=Status.CONVERGED if success else limit,
        message=message,
        at_bounds=at_bounds,
        undetermined=undetermined,
        warnings=(*[message] * (not success), *_cautions(at_bounds, undetermined, lacks_errors)),
        nfev=problem.nfev,
        seed=seed,
        xdata=data.x,
        ydata=data.y,
        _fixed=tuple(sorted(set(parameters.names) - set(_names(problem, ~nowhere)))),
        _loss=problem.loss.name,
        _deviations=data.deviations,
        _curve=partial(parameters.call, problem.model, values=x.copy()),
    )


def _names(problem: Problem, chosen: NDArray[np.bool_]) -> tuple[str, ...]:
    parameters = problem.parameters
    return tuple(parameters.names[i] for i in np.flatnonzero(parameters.is_free)[chosen])


def _on_bound(problem: Problem, best: Point) -> NDArray[np.bool_]:
    gap = np.minimum(best.x - problem.low, problem.high - best.x)
    is_near: NDArray[np.bool_] = gap <= 1e-7 * np.minimum(
        np.abs(best.x), problem.high - problem.low
    )
    return is_near


def _cautions(
    at_bounds: tuple[str, ...], undetermined: tuple[str, ...], lacks_errors: bool
) -> list[str]:
    cautions = []
    if at_bounds:
        cautions.append(
            f"On a bound: {', '.join(at_bounds)}. The best fit may lie beyond it, and the standard "
            "errors ignore it. Widen the bounds, or fix the parameter."
        )
    if undetermined:
        cautions.append(
            f"The data do not determine {', '.join(undetermined)}: very different values fit about "
            "as well. Fix a parameter, simplify the model, or add data."
        )
    if lacks_errors:
        cautions.append(
            "There are as many free parameters as points, which leaves no scatter to estimate "
            "errors from. Add data, or pass sigma with absolute_sigma=True."
        )
    return cautions
