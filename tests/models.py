"""A model that a kept pickle refers to by name."""

import numpy as np


def decay(x, a, k):
    return a * np.exp(-k * x)
