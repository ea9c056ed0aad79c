# What the local searches share. LocalSearch in state.pxd is their interface.

from libc.stdint cimport int64_t
from libc.string cimport memcpy

from ..operators.selection cimport find_better
from ..run.state cimport Points, Score, State, points_from


cdef inline void start_from(
    State* state, const double* row, Score score, int64_t allowance
) noexcept nogil:
    if row != state.local.row:
        memcpy(state.local.row, row, state.stride * sizeof(double))
    state.local.score, state.local.resolution = score, 0.0
    state.local.stop_at = state.evaluations + allowance


cdef inline void sample_with(
    State* state, size_t offspring, double first_deviation, double last_deviation
) noexcept nogil:
    state.local.offspring = offspring
    state.local.first_deviation, state.local.last_deviation = first_deviation, last_deviation


cdef inline bint keep_if_better(State* state, size_t first, size_t count) noexcept nogil:
    cdef Points trials = points_from(&state.trials, first)
    cdef Py_ssize_t found = find_better(&trials, count, &state.local.score)
    if found >= 0:
        memcpy(state.local.row, trials.rows[found], state.stride * sizeof(double))
    return found >= 0
