"""Fits a damped wave. The objective is compiled once, and gets its measurements as data."""

import numba
import numpy as np

import cde

SAMPLES = 100


@numba.njit
def wave(time, amplitude, decay, frequency):
    return amplitude * np.exp(-decay * time) * np.cos(frequency * time)


@numba.cfunc("float64(CPointer(float64), uintp, voidptr)")
def misfit(x, dim, data):
    total = 0.0
    for time, height in numba.carray(data, (SAMPLES, 2), np.float64):
        total += (wave(time, x[0], x[1], x[2]) - height) ** 2
    return total


times = np.linspace(0, 10, SAMPLES)
heights = wave(times, 2.0, 0.3, 4.0) + np.random.default_rng(0).normal(0, 0.01, SAMPLES)
measurements = np.column_stack([times, heights])

result = cde.minimize(misfit, [(0, 10), (0, 2), (0, 20)], args=(measurements,), seed=1)
print("amplitude {:.1f}, decay {:.1f}, frequency {:.1f}".format(*result.x))
