"""Compares the results of restarts."""

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, isfinite
from libc.string cimport memcpy

from .local.search cimport is_integer, scale_at
from .selection cimport beats
from .space cimport point_of
from .state cimport Agreement, Score, State


cdef enum:
    WIDE_EPISODES_NEEDED = 3


cdef bint matches_record(const State* state, const double* row, Score score) noexcept nogil:
    # By value or by place. A value near 0 has no rounding of its own to go by, so a difference also
    # passes if it is negligible both at the point and beside the whole way down to it.
    cdef const Agreement* record = &state.agreement
    cdef double tolerance = 1e3 * DBL_EPSILON * fabs(score.value) + min(
        record.resolution, DBL_EPSILON * fabs(record.first_value - score.value)
    )
    cdef size_t j
    if score.violation != record.score.violation or not isfinite(score.value):
        return False
    if state.settings.ftol > 0:
        tolerance = state.settings.ftol
    if fabs(score.value - record.score.value) <= tolerance:
        return True
    for j in range(state.dim):
        if fabs(row[j] - record.row[j]) > 1e-5 * scale_at(state, row, j):
            if not is_integer(state, j) or (
                point_of(state, <double*>row)[state.space.free[j]]
                != point_of(state, record.row)[state.space.free[j]]
            ):
                return False
    return True


cdef bint note_episode(State* state, bint independent, bint searched_widely) noexcept nogil:
    cdef Agreement* record = &state.agreement
    cdef bint matches = record.episodes and matches_record(state, state.local.row,
                                                           state.local.score)
    cdef bint better = record.episodes == 0 or beats(state.local.score, record.score)
    if better:
        memcpy(record.row, state.local.row, state.stride * sizeof(double))
        record.score, record.resolution = state.local.score, state.local.resolution
    if better and not matches:
        record.agreeing = record.widely_agreeing = 0
    if independent:
        record.episodes += 1
        record.agreeing += better or matches
        record.widely_agreeing += searched_widely and (better or matches)
    return better and not matches


cdef bint is_settled(const State* state) noexcept nogil:
    return (
        state.agreement.widely_agreeing >= WIDE_EPISODES_NEEDED
        and not (state.settings.ftol == 0 and state.settings.xtol == 0)
        and matches_record(state, state.best_row, state.best)
    )
