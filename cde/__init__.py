"""Differential evolution with a compiled, vectorised core."""

from typing import TYPE_CHECKING

try:
    from ._binding import simd
except ModuleNotFoundError as error:
    if error.name != f"{__name__}._binding":
        raise
    raise ImportError(
        f"The compiled core of cde is not built in {__path__[0]}. To work in a checkout, run "
        "`python -m pip install -e .` at its top. To use a copy that is already installed, start "
        "Python in another directory."
    ) from None

from . import methods
from ._lazy import load_on_use

_HOMES = {
    "_compare.compare": ["compare"],
    "_compare.comparison": ["Comparison"],
    "_constraints": ["Constraint"],
    "_fitting.fit": ["curve_fit"],
    "_fitting.result": ["FitResult", "FitWarning"],
    "_locations": ["get_include", "get_library_dir"],
    "_many.minimize": ["minimize_many"],
    "_many.result": ["ManyResult"],
    "_minimize": ["minimize"],
    "_result": ["History", "Result", "Status"],
    "_run": ["Run"],
    "_scipy.evolution": ["differential_evolution"],
    "_scipy.method": ["scipy_method"],
    "_variables": ["Choice", "Integer", "Real"],
    "functions": ["Problem"],
    "methods": methods.__all__,
}

if TYPE_CHECKING:
    from . import functions
    from ._compare.compare import compare
    from ._compare.comparison import Comparison
    from ._constraints import Constraint
    from ._fitting.fit import curve_fit
    from ._fitting.result import FitResult, FitWarning
    from ._locations import get_include, get_library_dir
    from ._many.minimize import minimize_many
    from ._many.result import ManyResult
    from ._minimize import minimize
    from ._result import History, Result, Status
    from ._run import Run
    from ._scipy.evolution import differential_evolution
    from ._scipy.method import scipy_method
    from ._variables import Choice, Integer, Real
    from .functions import Problem
    from .methods import (
        DE,
        DEPC,
        DERL,
        GDE,
        HDE,
        JADE,
        JDE,
        JSO,
        LSHADE,
        LSRTDE,
        NSDE,
        SHADE,
        WMWCDE,
        Auto,
        ConvexDE,
        ConvexJDE,
        Method,
        SaDE,
    )
else:
    __getattr__, __dir__ = load_on_use(__name__, _HOMES)
    del TYPE_CHECKING, load_on_use

__version__ = "0.1.0"

__all__ = [
    "DE",
    "DEPC",
    "DERL",
    "GDE",
    "HDE",
    "JADE",
    "JDE",
    "JSO",
    "LSHADE",
    "LSRTDE",
    "NSDE",
    "SHADE",
    "WMWCDE",
    "Auto",
    "Choice",
    "Comparison",
    "Constraint",
    "ConvexDE",
    "ConvexJDE",
    "FitResult",
    "FitWarning",
    "History",
    "Integer",
    "ManyResult",
    "Method",
    "Problem",
    "Real",
    "Result",
    "Run",
    "SaDE",
    "Status",
    "compare",
    "curve_fit",
    "differential_evolution",
    "functions",
    "get_include",
    "get_library_dir",
    "minimize",
    "minimize_many",
    "scipy_method",
    "simd",
]
