from ..run.state cimport Score, State


cdef struct Migrant:
    double* row
    size_t outputs  # how many it carries
    Score score  # with the plain violation, as each island has weights of its own


cdef extern void take_migrant(State* state, const Migrant* migrant) noexcept nogil
