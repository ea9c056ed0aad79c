"""From a method's name to its hooks."""

from libc.stdint cimport int64_t
from libc.string cimport memset

from .. cimport settings as methods
from ..mutation cimport picks_needed
from ..settings cimport RAND_1, Settings
from ..state cimport Variant
from .auto cimport describe_auto
from .classic cimport describe_classic
from .convex cimport describe_convex, describe_jde
from .grouped cimport describe_grouped
from .history_based cimport describe_history_based
from .hybrid cimport describe_hybrid
from .preferential cimport describe_depc, describe_derl
from .self_adaptive cimport describe_nsde, describe_sade
from .success_rate cimport describe_success_rate
from .sweep cimport store_sweep
from .wavelet cimport describe_wavelet


cdef enum:
    # A default population shrinks until the budget allows this many generations.
    FEWEST_GENERATIONS = 100
    FEWEST_SHRINKING_GENERATIONS = 10  # at the first size
    SMALLEST_DEFAULT = 20


cdef void describe(Variant* variant, const Settings* settings) noexcept nogil:
    cdef int method = settings.method
    if method == methods.CLASSIC_DE:
        describe_classic(variant, settings)
    elif method == methods.WMWC_DE:
        describe_wavelet(variant, settings)
    elif method == methods.HDE:
        describe_hybrid(variant, settings)
    elif method == methods.CONVEX_DE:
        describe_convex(variant, settings)
    elif method == methods.CONVEX_JDE or method == methods.JDE:
        describe_jde(variant, settings)
    elif method == methods.GDE:
        describe_grouped(variant, settings)
    elif method == methods.DEPC:
        describe_depc(variant, settings)
    elif method == methods.DERL:
        describe_derl(variant, settings)
    elif method == methods.SADE:
        describe_sade(variant, settings)
    elif method == methods.NSDE:
        describe_nsde(variant, settings)
    elif method == methods.LSRTDE:
        describe_success_rate(variant, settings)
    elif method == methods.AUTO:
        describe_auto(variant, settings)
    else:
        describe_history_based(variant, settings)


cdef Variant describe_variant(
    const Settings* settings, size_t dim, int64_t max_evals
) noexcept nogil:
    cdef Variant variant
    cdef int64_t affordable = max(max_evals // FEWEST_GENERATIONS, SMALLEST_DEFAULT)
    memset(&variant, 0, sizeof(Variant))
    variant.dim, variant.max_evals = dim, max_evals
    variant.min_population = picks_needed(RAND_1) + 1
    variant.default_population = 100
    variant.store = store_sweep
    describe(&variant, settings)
    if variant.shrinks:
        affordable = max(max_evals // FEWEST_SHRINKING_GENERATIONS, SMALLEST_DEFAULT)
    variant.default_population = min(<int64_t>variant.default_population, affordable)
    return variant
