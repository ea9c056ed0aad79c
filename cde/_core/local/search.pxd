# What the local searches share. Each improves state.local, with state.trials as its batch.

from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from ..problem cimport INTEGER
from ..selection cimport find_better
from ..state cimport Points, Score, State, points_from


cdef inline void start_from(
    State* state, const double* row, Score score, int64_t allowance
) noexcept nogil:
    if row != state.local.row:
        memcpy(state.local.row, row, state.stride * sizeof(double))
    state.local.score, state.local.resolution = score, 0.0
    state.local.stop_at = state.evaluations + allowance


cdef inline bint keep_if_better(State* state, size_t first, size_t count) noexcept nogil:
    cdef Points trials = points_from(&state.trials, first)
    cdef Py_ssize_t found = find_better(&trials, count, &state.local.score)
    if found >= 0:
        memcpy(state.local.row, trials.rows[found], state.stride * sizeof(double))
    return found >= 0


cdef inline bint is_integer(const State* state, size_t j) noexcept nogil:
    return state.space.kinds[j] == INTEGER


cdef inline double width_of(const State* state, size_t j) noexcept nogil:
    return state.high[j] - state.low[j]


cdef inline double scale_at(const State* state, const double* row, size_t j) noexcept nogil:
    # The box's width alone would call a loose cluster tight when the bounds are far too wide.
    return min(width_of(state, j), max(fabs(row[j]), 1.0))
