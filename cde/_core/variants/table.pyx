"""From a method's name to its hooks."""

from libc.stdint cimport int64_t
from libc.string cimport memset

from ..settings cimport WMWC_DE, Settings
from ..state cimport Variant
from .classic cimport describe_classic
from .wavelet cimport describe_wavelet


cdef enum:
    # A default population shrinks until the budget allows this many generations.
    FEWEST_GENERATIONS = 100
    SMALLEST_DEFAULT = 20


cdef Variant describe_variant(
    const Settings* settings, size_t dim, int64_t max_evals
) noexcept nogil:
    cdef Variant variant
    cdef int64_t affordable = max(max_evals // FEWEST_GENERATIONS, SMALLEST_DEFAULT)
    memset(&variant, 0, sizeof(Variant))
    if settings.method == WMWC_DE:
        describe_wavelet(&variant, settings)
    else:
        describe_classic(&variant, settings, dim)
    variant.default_population = min(<int64_t>variant.default_population, affordable)
    return variant
