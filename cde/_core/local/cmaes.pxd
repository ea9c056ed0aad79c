from ..run.state cimport Layout, LocalSearch, State


cdef enum:
    MAX_CMAES_DIM = 100  # its memory and its time for each point grow as the square


cdef extern void lay_out_cmaes(State* state, Layout* layout) noexcept nogil
cdef extern size_t usual_offspring(size_t dim) noexcept nogil

# Fill state.local.spread and call sample_with() before it starts. It ends when all deviations are
# below the last one, or when it gets no further.
cdef extern LocalSearch cmaes() noexcept nogil

# Whether every deviation is within this share of its variable's scale.
cdef extern bint has_narrowed(const State* state, double share) noexcept nogil
