# Normal and Cauchy draws. The fills write whole groups: the output needs room for the last one.

from .rng cimport Rng


cdef enum:
    DRAW_GROUP = 16


cdef struct Supply:
    # Draws made ahead, for redrawing the few that miss a range. Start with left = 0.
    double[DRAW_GROUP] values
    size_t left


ctypedef void (*Filler)(
    Rng* rng, double* out, size_t count, double centre, double scale
) noexcept nogil

cdef extern void fill_normal(
    Rng* rng, double* out, size_t count, double centre, double scale
) noexcept nogil
# Sums of four uniform draws, with mean 0 and variance 1: nearly normal, and much cheaper.
cdef extern void fill_bell(Rng* rng, double* out, size_t count) noexcept nogil
cdef extern void fill_cauchy(
    Rng* rng, double* out, size_t count, double centre, double scale
) noexcept nogil
cdef extern void fill_between(
    Rng* rng, double* out, size_t count, double low, double high
) noexcept nogil


cdef inline double next_draw(Rng* rng, Supply* supply, Filler fill) noexcept nogil:
    # With centre 0 and scale 1.
    if supply.left == 0:
        fill(rng, supply.values, DRAW_GROUP, 0.0, 1.0)
        supply.left = DRAW_GROUP
    supply.left -= 1
    return supply.values[supply.left]
