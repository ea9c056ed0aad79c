"""Random bounds, and the check that a point lies within them."""

import math
import sys

import numpy as np

import cde

HUGE, TINY = sys.float_info.max, 5e-324
ODD_RANGES = [
    *[(0, TINY), (-TINY, TINY), (TINY, 7 * TINY), (0, 1e-310), (-1e-300, 1e-300), (-0.0, 0.0)],
    *[(0, HUGE), (-HUGE, 0), (-HUGE / 2, HUGE / 2), (HUGE / 2, HUGE), (-1e154, 1e155)],
    *[(1, 1 + 2**-52), (1e16, 1e16 + 4), (0.1, 0.1 + 1e-12), (math.nextafter(HUGE, 0), HUGE)],
]
LOG_RANGES = [(1e-6, 1), (TINY, HUGE), (TINY, 3 * TINY), (1, 1 + 2**-52), (1e300, HUGE), (3, 3)]
WHOLE_RANGES = [(0, 1), (-3, 8), (5, 5), (-(10**15), 10**15), (10**15 - 2, 10**15), (0, 1000)]
NUMBERS = [0, 0.25, -7, 1e300, TINY, math.inf, 2**53]
OBJECTS = ["a", "", None, (1, "b"), 2.5, 10**30]


def _plain(dice):
    low = dice.uniform(-10, 5)
    return low, low + dice.uniform(0.1, 20)


def _scaled(dice):
    scale = 10.0 ** dice.randint(-320, 306)
    return tuple(scale * end for end in _plain(dice))


REAL_ROWS = [
    _plain,
    _scaled,
    lambda dice: dice.choice(ODD_RANGES),
    lambda dice: (dice.pick(0, 0.1, -HUGE, TINY),) * 2,
]
NUMERIC_ROWS = [
    *REAL_ROWS,
    lambda dice: cde.Real(*dice.choice(LOG_RANGES), log=True),
    lambda dice: cde.Integer(*dice.choice(WHOLE_RANGES)),
]
ALL_ROWS = [
    *NUMERIC_ROWS,
    lambda dice: cde.Choice(dice.sample(NUMBERS, dice.randint(1, len(NUMBERS)))),
    lambda dice: cde.Choice(dice.sample(OBJECTS, dice.randint(1, len(OBJECTS)))),
]


def _ends(row):
    if isinstance(row, cde.Choice):
        return 0, len(row.options) - 1
    return row if isinstance(row, tuple) else (row.low, row.high)


class Variables:
    """`kinds` are the makers of rows to draw from. Only with all of them may there be names."""

    def __init__(self, dice, kinds):
        self.dim = dice.size(1, dice.pick(4, 4, 12, 12, 40, 400))
        makers = dice.pick([_plain], dice.choices(kinds, k=2), kinds)
        self.rows = rows = [dice.choice(makers)(dice) for _ in range(self.dim)]
        is_named = kinds is ALL_ROWS and dice.chance(0.2)
        self.names = [f"v{j}" for j in range(self.dim)] if is_named else None
        self.bounds = dict(zip(self.names, rows, strict=True)) if is_named else rows
        self.low, self.high = np.array([_ends(row) for row in rows], float).T
        self.whole = np.array([isinstance(row, cde.Integer | cde.Choice) for row in rows])
        self._choices = {j: row.options for j, row in enumerate(rows) if hasattr(row, "options")}
        self._widths = np.where(self.low < self.high, self.high - self.low, 1)
        self.is_plain = not (is_named or self._choices)

    def checked(self, points):
        """Rows of the user's points as floats, with an index for each choice."""
        assert np.shape(points)[1:] == (self.dim,), f"points have shape {np.shape(points)}"
        numbers = np.array(points)
        for j, options in self._choices.items():
            assert all(value in options for value in numbers[:, j]), "not one of the options"
            numbers[:, j] = [options.index(value) for value in numbers[:, j]]
        numbers = numbers.astype(float)
        allowed = (self.low <= numbers) & (numbers <= self.high)
        allowed &= ~self.whole | (numbers == np.floor(numbers))
        if not allowed.all():
            i, j = np.argwhere(~allowed)[0]
            raise AssertionError(f"{numbers[i, j]!r} is outside {self.rows[j]}")
        return numbers

    def shares(self, numbers):
        return (numbers - self.low) / self._widths

    def point(self, dice):
        """A valid one, often on a bound."""
        point = []
        for j, (low, high) in enumerate(map(_ends, self.rows)):
            value = dice.pick(low, high, min(low + dice.random() * (high - low), high))
            value = math.floor(value) if self.whole[j] else value
            point.append(self._choices[j][value] if j in self._choices else value)
        return point
