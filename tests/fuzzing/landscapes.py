"""Random functions on the unit cube. A row's value has the same bits in a batch of any size."""

import math

import numpy as np

from .variables import HUGE, TINY

ODD_VALUES = [math.nan, math.inf, -math.inf, HUGE, -HUGE, TINY, 0.0, -0.0, 1.0]


def total(terms):
    return terms.cumsum(axis=1)[:, -1]


def _scrambled(u):
    return total(u * 12345.678 % 1) * 987.654 % 1


SHAPES = {
    "bowl": lambda u: total(u * u),
    "slope": total,
    "cone": lambda u: abs(u).max(axis=1),
    "ridge": lambda u: 1e6 * abs(total(u)) + total(u * u),
    "teeth": lambda u: total(u * u + abs(u * 7 % 1 - 0.5)),
    "steps": lambda u: np.floor(8 * total(u * u)),
    "plateau": lambda u: np.minimum(total(u * u), 0.01),
    "pole": lambda u: -1 / total(u * u),
    "constant": lambda u: np.zeros(len(u)),
    "noise": _scrambled,
    "oddities": lambda u: np.take(ODD_VALUES, (_scrambled(u) * len(ODD_VALUES)).astype(int)),
}
HOLES = {
    "nowhere": lambda u: np.zeros(len(u), bool),
    "on one side": lambda u: u[:, 0] < 0,
    "here and there": lambda u: _scrambled(u) < 0.1,
    "nearly everywhere": lambda u: _scrambled(u) < 0.98,
    "at the centre": lambda u: abs(u).max(axis=1) < 1e-3,
    "everywhere": lambda u: np.ones(len(u), bool),
}


class Landscape:
    def __init__(self, dice):
        self.shape = dice.pick("bowl", dice.choice(list(SHAPES)), dice.choice(list(SHAPES)))
        self.centre = dice.pick(0, 0.5, 1, dice.random(), dice.random())
        self.scale = dice.pick(1, 1, 1, dice.pick(-1, 1e-300, 1e-320, 1e150, 1e300, HUGE, -HUGE))
        self.offset = dice.pick(0, 0, -0.1, dice.pick(1, 1e15, -1e300))
        self.holes = dice.pick("nowhere", "nowhere", dice.choice(list(HOLES)))
        self.filling = dice.choice(ODD_VALUES)

    def __call__(self, shares):
        with np.errstate(all="ignore"):
            u = shares - self.centre
            values = SHAPES[self.shape](u) * self.scale + self.offset
            return np.where(HOLES[self.holes](u), self.filling, values)

    def __repr__(self):
        return f"Landscape({vars(self)})"


class Limit:
    """A constraint of one or more components."""

    def __init__(self, dice):
        self.components = [Landscape(dice) for _ in range(dice.pick(1, 1, 3))]
        self.lower, self.upper = dice.pick(
            (-math.inf, 0), (-math.inf, 0.3), (0.1, 0.1), (0.05, math.inf), (-HUGE, HUGE)
        )
        self.tol = dice.pick(0, 1e-4, 0.1)

    def __call__(self, shares):
        return np.column_stack([component(shares) for component in self.components])

    def violations(self, shares):
        values, low, high = self(shares), self.lower - self.tol, self.upper + self.tol
        excess = np.where(values < low, low - values, np.where(values > high, values - high, 0))
        return total(np.where(np.isnan(values), math.inf, excess))

    def __repr__(self):
        return f"Limit({vars(self)})"
