"""The papers' methods in pure NumPy: the speed baseline, and a reference independent of cde.

Every twin works on whole generations. `fun` maps (n, D) to (n,), returns no NaN, and neither keeps
nor changes its argument. A run makes exactly `max_evals` evaluations, cutting its last generation
short if need be. Schedules run on t/T: t generations are complete, and T, which includes a short
last one, fit the budget after the first population.
"""

from .convex import convex_de
from .de import de
from .depc import depc
from .gde import gde
from .hde import hde
from .operators import Outcome
from .wmwc import wmwc

__all__ = ["Outcome", "convex_de", "de", "depc", "gde", "hde", "wmwc"]
