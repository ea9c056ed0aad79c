from .state cimport STARTING, State


# Copies the population out, in the caller's variables and sign.
cdef extern void report_population(
    const State* state, double* points, double* values, double* violations
) noexcept nogil


cdef inline size_t reported_size(const State* state) noexcept nogil:
    return min(state.size, state.told) if state.phase == STARTING else state.size
