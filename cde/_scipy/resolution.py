"""Ends a search where SciPy's coordinates would run out of digits.

SciPy holds a point as shares of the box's width. Once its members round to one point, their values
are equal and it has converged. Ours resolve far more near 0, so on the way to a minimum of 0 the
relative test would never be met.
"""

import math

import numpy as np

from .._binding import Engine
from .box import Box

_STEP = 2.0**-53  # between shares above a half
_HALVINGS_PER_GENERATION = 3  # more than a population manages


class Resolution:
    def __init__(self, box: Box) -> None:
        width = box.high - box.low
        self._middle, self._width = box.low + width / 2, np.where(width > 0, width, 1.0)
        self._due = 1  # looking costs as much as a compiled generation

    def is_reached(self, engine: Engine) -> bool:
        if engine.generations < self._due:
            return False
        facts = engine.snapshot()
        members = facts["population"]
        with np.errstate(under="ignore"):
            shares = (members - self._middle) / self._width + 0.5
        if spread := float(np.abs(shares - shares[0]).max()):
            self._due = (
                engine.generations + int(math.log2(spread / _STEP)) // _HALVINGS_PER_GENERATION
            )
            return False
        return bool(
            np.isfinite(facts["population_values"]).all()
            and not facts["population_violations"].any()
            and (members != members[0]).any()  # else only noise keeps the values apart
        )
