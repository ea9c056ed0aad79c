"""Fits a Gaussian peak to measured transmittance, from bounds alone.

The 35 measurements and the certified values are the Eckerle4 set of NIST's Statistical Reference
Datasets (public domain): K. Eckerle, Circular Interference Transmittance Study, NIST.
"""

import numpy as np
from numpy.typing import NDArray

import cde
from cde import WMWCDE

# fmt: off
WAVELENGTH = np.array([
    400, 405, 410, 415, 420, 425, 430, 435, 436.5, 438, 439.5, 441, 442.5, 444, 445.5, 447,
    448.5, 450, 451.5, 453, 454.5, 456, 457.5, 459, 460.5, 462, 463.5, 465, 470, 475, 480, 485,
    490, 495, 500,
])
TRANSMITTANCE = np.array([
    0.0001575, 0.0001699, 0.0002350, 0.0003102, 0.0004917, 0.0008710, 0.0017418, 0.0046400,
    0.0065895, 0.0097302, 0.0149002, 0.0237310, 0.0401683, 0.0712559, 0.1264458, 0.2073413,
    0.2902366, 0.3445623, 0.3698049, 0.3668534, 0.3106727, 0.2078154, 0.1164354, 0.0616764,
    0.0337200, 0.0194023, 0.0117831, 0.0074357, 0.0022732, 0.0008800, 0.0004579, 0.0002345,
    0.0001586, 0.0001143, 0.0000710,
])
# fmt: on
CERTIFIED_RSS = 1.4635887487e-03
CERTIFIED = {"area": 1.5543827178, "width": 4.0888321754, "centre": 451.54121844}


def residual_sum(parameters: NDArray[np.float64]) -> float:
    area, width, centre = parameters
    peak = area / width * np.exp(-0.5 * ((WAVELENGTH - centre) / width) ** 2)
    return float(np.sum((peak - TRANSMITTANCE) ** 2))


# The peak lies within the measured range, and is no wider than it.
bounds = [(0, 20), (0.1, 100), (400, 500)]
result = WMWCDE().minimize(residual_sum, bounds, max_evals=100_000, seed=1)

print(f"{'':14}{'WMWCDE':>14}{'certified':>14}")
for (name, certified), fitted in zip(CERTIFIED.items(), result.x, strict=True):
    print(f"{name:14}{fitted:14.6f}{certified:14.6f}")
print(f"{'residual sum':14}{result.fun:14.7e}{CERTIFIED_RSS:14.7e}")
print(f"\n{result.status} after {result.nfev:,} evaluations; instruction set: {cde.simd()}")
