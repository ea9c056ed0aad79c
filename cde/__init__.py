"""Differential evolution with a compiled, vectorised core."""

from importlib import import_module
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

from . import functions
from ._constraints import Constraint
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

# Front ends load on first use, which keeps `import cde` short.
_HOMES = {
    "Comparison": "_compare.comparison",
    "FitResult": "_fitting.result",
    "FitWarning": "_fitting.result",
    "ManyResult": "_many.result",
    "compare": "_compare.compare",
    "curve_fit": "_fitting.fit",
    "differential_evolution": "_scipy.evolution",
    "get_include": "_locations",
    "get_library_dir": "_locations",
    "minimize_many": "_many.minimize",
    "scipy_method": "_scipy.method",
}

if TYPE_CHECKING:
    from ._compare.compare import compare
    from ._compare.comparison import Comparison
    from ._fitting.fit import curve_fit
    from ._fitting.result import FitResult, FitWarning
    from ._locations import get_include, get_library_dir
    from ._many.minimize import minimize_many
    from ._many.result import ManyResult
    from ._scipy.evolution import differential_evolution
    from ._scipy.method import scipy_method
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = found = getattr(import_module(f".{_HOMES[name]}", __name__), name)
        return found

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})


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
