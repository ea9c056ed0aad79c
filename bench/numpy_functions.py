"""The test functions in plain NumPy: each maps an (n, D) array of points to n values.

The numbers f1 to f13 are those of Yao, Liu and Lin (1999). The last four functions complete the
suite of Lai, Yeung and Leung (2009), Table 1.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_NOISE = np.random.default_rng()


def _sum(x: Array) -> Array:
    # On short rows einsum beats x.sum(axis=1), and unlike matmul it never starts BLAS threads.
    return np.einsum("ij->i", x)


def _dot(x: Array, y: Array) -> Array:
    return np.einsum("ij,ij->i", x, y)


def _positions(x: Array) -> Array:
    return np.arange(1.0, x.shape[1] + 1)


def _penalty(x: Array, edge: float) -> Array:
    """Sum u(x, edge, 100, 4) over the coordinates."""
    return 100 * sphere(np.maximum(np.abs(x) - edge, 0) ** 2)


def sphere(x: Array) -> Array:
    """f1: the sum of squares."""
    return _dot(x, x)


def schwefel_2_22(x: Array) -> Array:
    """f2: the sum of the magnitudes plus their product."""
    size = np.abs(x)
    return _sum(size) + size.prod(axis=1)


def schwefel_1_2(x: Array) -> Array:
    """f3: the sum of the squared partial sums."""
    return sphere(x.cumsum(axis=1))


def schwefel_2_21(x: Array) -> Array:
    """f4: the largest magnitude."""
    return np.abs(x).max(axis=1)


def rosenbrock(x: Array) -> Array:
    """f5: the chained form, with D - 1 terms."""
    head = x[:, :-1]
    return 100 * sphere(x[:, 1:] - head * head) + sphere(head - 1)


def step(x: Array) -> Array:
    """f6: the sphere at the nearest integers, with halves rounded up."""
    return sphere(np.floor(x + 0.5))


def noisy_quartic(x: Array, rng: np.random.Generator | None = None) -> Array:
    """f7: `quartic` plus one uniform draw from [0, 1) per point. Pass `rng` to repeat it."""
    return quartic(x) + (_NOISE if rng is None else rng).random(len(x))


def schwefel_2_26(x: Array) -> Array:
    """f8, with no offset: the minimum is about -418.98 D."""
    return -_dot(x, np.sin(np.sqrt(np.abs(x))))


def rastrigin(x: Array) -> Array:
    """f9: the sphere plus a cosine ripple."""
    return sphere(x) + 10 * (x.shape[1] - _sum(np.cos(2 * np.pi * x)))


def ackley(x: Array) -> Array:
    """f10, grouped so that the origin gives exactly 0."""
    dim = x.shape[1]
    radius = np.sqrt(sphere(x) / dim)
    ripple = _sum(np.cos(2 * np.pi * x)) / dim
    return -20 * np.expm1(-0.2 * radius) - np.e * np.expm1(ripple - 1)


def griewank(x: Array) -> Array:
    """f11: a shallow bowl less a product of cosines."""
    return sphere(x) / 4000 + (1 - np.cos(x / np.sqrt(_positions(x))).prod(axis=1))


def penalized_1(x: Array) -> Array:
    """f12, with y = 1 + (x + 1)/4."""
    # sin²(πy) has period 1, so y - 1 serves in every term.
    offset = (x + 1) / 4
    gap = offset**2
    wave = 10 * np.sin(np.pi * offset) ** 2
    total = wave[:, 0] + _dot(gap[:, :-1], wave[:, 1:]) + _sum(gap)
    return np.pi / x.shape[1] * total + _penalty(x, 10)


def penalized_2(x: Array) -> Array:
    """f13, with the penalty starting at |x| = 5."""
    gap = (x - 1) ** 2
    wave = np.sin(3 * np.pi * x) ** 2
    last = gap[:, -1] * np.sin(2 * np.pi * x[:, -1]) ** 2
    total = wave[:, 0] + _dot(gap[:, :-1], wave[:, 1:]) + last + _sum(gap)
    return total / 10 + _penalty(x, 5)


def quartic(x: Array) -> Array:
    """The sum of i x_i⁴, without noise."""
    square = x * x
    return _dot(square * _positions(x), square)


def easom(x: Array) -> Array:
    """A needle of depth -1 at (π, π); D = 2."""
    a, b = x.T
    return -np.cos(a) * np.cos(b) * np.exp(-sphere(x - np.pi))


def mexican_hat(x: Array) -> Array:
    """-sin(x1) sin(x2) / (x1 x2), continued to the axes by its limit; D = 2."""
    a, b = np.sinc(x / np.pi).T
    return -a * b


def six_hump_camel(x: Array) -> Array:
    """Two global minima of about -1.0316; D = 2."""
    a, b = x.T
    aa, bb = a * a, b * b
    return aa * (4 + aa * (aa / 3 - 2.1)) + a * b + 4 * bb * (bb - 1)
