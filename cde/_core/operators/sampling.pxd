from ..run.problem cimport Problem
from ..run.state cimport State


cdef extern void sample_uniformly(State* state, double** rows, size_t count) noexcept nogil

# Spreads each real variable's size evenly over as many as four decades below its bound.
cdef extern void sample_magnitudes(State* state, double** rows, size_t count) noexcept nogil

# Fills members[:count]: points whose values are known, x0, the caller's other points, then random
# ones. Returns how many have known values.
cdef extern size_t fill_population(
    State* state, const Problem* problem, size_t count
) noexcept nogil


cdef inline size_t first_population_size(const State* state) noexcept nogil:
    if state.method.samples_spares and state.dim:
        return state.size * (1 + state.method.spare_members)
    return state.size
