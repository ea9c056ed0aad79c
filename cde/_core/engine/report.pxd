from libc.math cimport isfinite, isnan

from ..run.state cimport CONVERGED, STARTING, TARGET, State, Status


# Copies the population out, in the caller's variables and sign.
cdef extern void report_population(
    const State* state, double* points, double* values, double* violations
) noexcept nogil


cdef inline bint is_success(const State* state) noexcept nogil:
    # The one rule, for every front end. An infeasible point has a status of its own.
    cdef Status goal = CONVERGED if isnan(state.settings.target) else TARGET
    return state.status == goal and isfinite(state.best.value)


cdef inline size_t reported_size(const State* state) noexcept nogil:
    return min(state.size, state.told) if state.phase == STARTING else state.size


cdef extern double best_violation(const State* state) noexcept nogil  # as the caller is told it
