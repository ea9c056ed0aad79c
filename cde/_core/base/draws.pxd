# Normal and Cauchy draws. The fills write whole groups: the output needs room for the last one.

from .rng cimport Rng


cdef enum:
    DRAW_GROUP = 16


cdef extern void fill_normal(
    Rng* rng, double* out, size_t count, double centre, double scale
) noexcept nogil
# Sums of four random bytes, with mean 0 and variance 1: nearly normal, and much cheaper.
cdef extern void fill_bell(Rng* rng, double* out, size_t count) noexcept nogil
cdef extern void fill_cauchy(
    Rng* rng, double* out, size_t count, double centre, double scale
) noexcept nogil
cdef extern void fill_between(
    Rng* rng, double* out, size_t count, double low, double high
) noexcept nogil
