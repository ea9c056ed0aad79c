from ..archive cimport Archive
from ..state cimport Layout, State


cdef enum:
    MAX_EVOLUTION_DIM = 100  # its memory and its time for each point grow as the square


cdef extern void lay_out_evolution(State* state, Layout* layout) noexcept nogil
cdef extern size_t usual_offspring(size_t dim) noexcept nogil

# Call start_from() first, and fill state.local.spread with a unit for each variable. The deviations
# begin at `sigma` units. The search ends when all are below `shrink`, or when it gets no further.
cdef extern void begin_evolution(
    State* state, size_t offspring, double sigma, double shrink
) noexcept nogil
cdef extern void propose_evolution(State* state) noexcept nogil
# state.local.done then tells whether the generation was the last.
cdef extern void accept_evolution(State* state) noexcept nogil
cdef extern void store_evolution(State* state, Archive* archive, bint offering) noexcept nogil
# Whether every deviation is within this share of its variable's scale.
cdef extern bint has_narrowed(const State* state, double share) noexcept nogil
