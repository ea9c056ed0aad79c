"""Differential evolution with a compiled, vectorised core."""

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

from . import functions
from ._compare.compare import compare
from ._compare.comparison import Comparison
from ._constraints import Constraint
from ._fitting.fit import curve_fit
from ._fitting.result import FitResult, FitWarning
from ._locations import get_include, get_library_dir
from ._minimize import minimize
from ._result import History, Result, Status
from ._run import Run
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
    "Method",
    "Problem",
    "Real",
    "Result",
    "Run",
    "SaDE",
    "Status",
    "compare",
    "curve_fit",
    "functions",
    "get_include",
    "get_library_dir",
    "minimize",
    "simd",
]
