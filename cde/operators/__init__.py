"""The engine's compiled operators on NumPy arrays, for a `cde.Variant`.

Each takes a NumPy generator, leaves its arguments as they are, and returns a new array.
"""

from ._arrays import cross_binomial, cross_exponential, cross_wavelet, morlet, mutate

__all__ = ["cross_binomial", "cross_exponential", "cross_wavelet", "morlet", "mutate"]
