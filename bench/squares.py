"""Sums of squares of everyday models, on data drawn from a seed."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from .numpy_functions import Array


class Model(NamedTuple):
    curve: Callable[..., Array]  # of t in (0, 10], and the parameters
    truth: list[float]
    box: list[tuple[float, float]]


def peak(t: Array, height: Array, centre: Array, width: Array) -> Array:
    return height * np.exp(-(((t - centre) / width) ** 2))


def svensson(t: Array, *p: Array) -> Array:
    short, long = 3 * t / p[4], 3 * t / p[5]
    decay, slow_decay = (1 - np.exp(-short)) / short, (1 - np.exp(-long)) / long
    humps = p[2] * (decay - np.exp(-short)) + p[3] * (slow_decay - np.exp(-long))
    return p[0] + p[1] * decay + humps


MODELS = {
    "decay": Model(
        lambda t, a, k, c: a * np.exp(-k * t) + c, [3, 0.7, 1], [(0, 20), (0, 9), (-5, 5)]
    ),
    "two decays": Model(
        lambda t, a, k, b, m: a * np.exp(-k * t) + b * np.exp(-m * t),
        [3, 0.3, 2, 2],
        [(0, 10)] * 4,
    ),
    "saturation": Model(lambda t, v, k: v * t / (k + t), [5, 2], [(0, 1e3), (0, 1e3)]),
    "logistic": Model(
        lambda t, a, k, c: a / (1 + np.exp(-k * (t - c))), [4, 1.5, 5], [(0, 50), (0, 20), (0, 10)]
    ),
    "power law": Model(lambda t, a, p, c: a * t**p + c, [1, 0.6, 2], [(0, 20), (-3, 3), (-20, 20)]),
    "peak": Model(peak, [3, 4, 0.6], [(0, 10), (0, 10), (0.01, 10)]),
    "two peaks": Model(
        lambda t, *p: peak(t, *p[:3]) + peak(t, *p[3:]),
        [3, 3.5, 0.8, 2, 6, 1],
        [(0, 10), (0, 10), (0.05, 10)] * 2,
    ),
    "sinusoid": Model(
        lambda t, a, w, p: a * np.sin(w * t + p), [2, 4, 1], [(0, 10), (0.1, 10), (-np.pi, np.pi)]
    ),
    "damped wave": Model(
        lambda t, a, k, w, p: a * np.exp(-k * t) * np.cos(w * t + p),
        [3, 0.3, 3, 0.5],
        [(0, 10), (0, 3), (0.1, 10), (-np.pi, np.pi)],
    ),
    "rational": Model(
        lambda t, a, b, c, d: (a + b * t) / (1 + c * t + d * t * t), [1, 4, 0.2, 0.3], [(0, 20)] * 4
    ),
    "Svensson": Model(
        svensson, [5, -2, -3, 5, 1.2, 9], [(0, 15), (-15, 30), *[(-30, 30)] * 2, *[(0.05, 30)] * 2]
    ),
}


def sum_of_squares(name: str, seed: int) -> tuple[Callable[[Array], Array], Array, float]:
    """A function of rows, its box and its least value. Every third seed gives exact data."""
    model, rng, t = MODELS[name], np.random.default_rng(seed), np.linspace(0.1, 10, 40)
    truth, box = model.truth * rng.uniform(0.8, 1.25, len(model.truth)), np.array(model.box, float)
    y = model.curve(t, *truth) + rng.normal(0, 0.01 * (seed % 3), len(t))
    fit = least_squares(lambda p: model.curve(t, *p) - y, truth, bounds=box.T, ftol=1e-14)
    return lambda p: ((model.curve(t, *p.T[:, :, None]) - y) ** 2).sum(axis=1), box, 2 * fit.cost
