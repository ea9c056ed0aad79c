"""The entry point for fitting."""

import math
import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._problem.bounds import Bounds
from .._result import Status, attach_result
from .._util.checks import Array, as_count, as_flag, as_number, shown
from .._util.seeds import Seed, read_seed
from ..methods import Method
from ..methods._reading import read_method
from .data import Data
from .derivatives import MOST_EVALS_PER_COLUMN
from .loss import Loss, LossName
from .parameters import Parameters
from .problem import LimitReached, Problem
from .result import FitResult, FitWarning
from .search import Searches
from .verdict import conclude

if TYPE_CHECKING:
    from ..methods._variant import Variant

_DEFAULT_EVALS_PER_PARAMETER = 20_000
_FEWEST_EVALS_PER_PARAMETER = 100
_POLISH_EVALS_PER_PARAMETER = 200
_POLISH_SHARE = 0.1  # at most, of the evaluations or the time


def curve_fit(
    model: Callable[..., Any],
    xdata: ArrayLike,
    ydata: ArrayLike,
    bounds: Bounds,
    sigma: ArrayLike | None = None,
    seed: Seed = None,
    *,
    absolute_sigma: bool = False,
    loss: LossName = "linear",
    f_scale: float = 1.0,
    p0: ArrayLike | Mapping[str, float] | None = None,
    max_evals: float | None = None,
    max_time: float | None = None,
    method: "Method | Variant | str | None" = None,
) -> FitResult:
    """Finds the least-squares fit of a model from bounds alone, with its standard errors.

    Parameters
    ----------
    model : callable
        ``model(x, a, b, ...)`` returns an array shaped like `ydata`. It gets `xdata` as a
        read-only float array and parameters inside the bounds, and may give NaN where undefined.
    xdata, ydata : arrays, lists or pandas columns
        Finite numbers. For k predictors, `xdata` has shape (k, n) or (n, k).
    bounds
        Finite limits, which may be far too wide: a ``(low, high)`` pair for each parameter, a dict
        of them by name, an object with ``lb`` and ``ub``, or SciPy's ``(lows, highs)``. Equal ends
        fix a parameter, as does a lone number in a dict. A pair may also be a `cde.Real`.
    sigma : number or array, optional
        The standard deviations of `ydata`, or its (n, n) covariance matrix.
    seed : int, numpy.random.Generator or SeedSequence, optional
        By default one is drawn, and reported in the result.
    absolute_sigma : bool, default False
        Trust the size of `sigma`. Otherwise the covariance is scaled to the residuals' scatter.
    loss : "linear", "soft_l1", "huber", "cauchy" or "arctan"
        All but the first discount outliers.
    f_scale : float, default 1
        The size of weighted residual at which a robust loss begins to discount.
    p0 : array or dict, optional
        A guess, from which the first descent starts. The whole box is still searched.
    max_evals : int, optional
        Search for up to this many calls of the model, everything included, even after the
        searches agree. By default they stop on agreement, or at 20,000 for each free parameter.
    max_time : float, optional
        Seconds after which to stop searching. The standard errors then take a few more calls.
    method : Method or str, default cde.Auto()
        The global method with which each search begins.

    Returns
    -------
    FitResult
        If the model raises or Ctrl-C is pressed, the exception carries the best fit so far, if
        there is one, as its ``cde_result`` attribute.

    Warns
    -----
    FitWarning
        If `success` is false, a parameter ends on a bound, or the data do not determine one.
    """
    if not callable(model):
        raise TypeError(f"model is {shown(model)}. Pass a function such as model(x, a, b).")
    with np.errstate(all="ignore"):  # overflow is routine in a wide box
        parameters, data = Parameters(model, bounds), Data(xdata, ydata, sigma)
        problem = Problem(model, parameters, data, Loss(loss, f_scale))
        absolute_sigma = as_flag("absolute_sigma", absolute_sigma)
        guess = None if p0 is None else parameters.read_guess(p0)
        budget = _DEFAULT_EVALS_PER_PARAMETER * problem.dim
        if isinstance(max_evals, float) and max_evals.is_integer():  # such as 1e5
            max_evals = int(max_evals)
        if max_evals is not None:
            budget = as_count("max_evals", max_evals, _FEWEST_EVALS_PER_PARAMETER * problem.dim)
        seconds = math.inf if max_time is None else as_number("max_time", max_time)
        if not seconds > 0:
            raise ValueError(f"max_time is {seconds}. Pass a number of seconds above 0.")
        seed = read_seed(seed)
        searches = Searches(problem, read_method(method), seed)
        try:
            limit = _search(problem, searches, guess, budget, seconds, max_evals is None)
            problem.max_evals, problem.deadline = budget, math.inf
            result = conclude(problem, searches, limit, absolute_sigma, seed)
        except BaseException as error:
            ending = problem, searches, Status.INTERRUPTED, absolute_sigma, seed
            attach_result(error, lambda: conclude(*ending))
            raise
    for text in result.warnings:
        warnings.warn(text, FitWarning, stacklevel=2)
    return result


def _search(
    problem: Problem,
    searches: Searches,
    guess: Array | None,
    budget: int,
    seconds: float,
    stop_at_agreement: bool,
) -> Status:
    """Runs the searches, holding back enough for a last descent and for the covariance."""
    began = time.monotonic()
    for_polish = min(
        _POLISH_EVALS_PER_PARAMETER * problem.dim, int(_POLISH_SHARE * min(budget, 1e9))
    )
    problem.max_evals = budget - MOST_EVALS_PER_COLUMN * problem.dim - for_polish
    problem.deadline = began + (1 - _POLISH_SHARE) * seconds
    try:
        searches.run(guess, stop_at_agreement)
    except LimitReached as reached:
        problem.max_evals += for_polish
        problem.deadline = began + seconds
        with suppress(LimitReached):
            searches.polish()
        return reached.status
    return Status.CONVERGED
