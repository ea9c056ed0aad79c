"""Compares the results of restarts."""

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, isfinite
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from ..base.archive cimport MAX_COUNT, Archive, store_any, stored_count, stored_whole
from ..operators.selection cimport beats
from ..operators.spread cimport is_integer, scale_at
from ..run.space cimport point_of
from ..run.state cimport Agreement, Score, State
from ..run.storage cimport store_rows, store_score


cdef enum:
    WIDE_EPISODES_NEEDED = 3
    MOST_EXTRA_EPISODES = 2  # with dissent or integers, agreeing on a local optimum is likelier


cdef bint is_within(const State* state, double* row, double share) noexcept nogil:
    cdef double* record = state.agreement.row
    cdef size_t j, column
    for j in range(state.dim):
        if is_integer(state, j):
            column = state.space.free[j]
            if point_of(state, row)[column] != point_of(state, record)[column]:
                return False
        elif fabs(row[j] - record[j]) > share * scale_at(state, row, j):
            return False
    return True


cdef bint matches_record(const State* state, double* row, Score score) noexcept nogil:
    # By value or by place. A value near 0 has no rounding of its own to go by, so a difference also
    # passes if it is negligible both at the point and beside the whole way down to it.
    cdef const Agreement* record = &state.agreement
    cdef double tolerance = 1e3 * DBL_EPSILON * fabs(score.value) + min(
        record.resolution, DBL_EPSILON * fabs(record.first_value - score.value)
    )
    if record.episodes == 0 or score.violation > 0 or record.score.violation > 0:
        return False
    if state.settings.ftol > 0:
        tolerance = state.settings.ftol
    return isfinite(score.value) and (
        fabs(score.value - record.score.value) <= tolerance
        or is_within(state, row, max(1e-4, 10 * state.settings.xtol))
    )


cdef bint is_near_miss(const State* state) noexcept nogil:
    return (state.agreement.episodes and is_within(state, state.local.row, 0.05)
            and not matches_record(state, state.local.row, state.local.score))


cdef bint note_episode(
    State* state, bint independent, bint searched_widely, bint cut_short
) noexcept nogil:
    cdef Agreement* record = &state.agreement
    cdef bint matches = matches_record(state, state.local.row, state.local.score)
    cdef bint better = record.episodes == 0 or beats(state.local.score, record.score)
    if better:
        memcpy(record.row, state.local.row, state.stride * sizeof(double))
        record.score, record.resolution = state.local.score, state.local.resolution
    if better and not matches:
        record.dissenting += record.widely_agreeing
        record.agreeing = record.widely_agreeing = 0
    if independent:
        record.episodes += 1
        record.agreeing += better or matches
        record.widely_agreeing += searched_widely and (better or matches)
        record.dissenting += searched_widely and not (better or matches or cut_short)
    return better and not matches


cdef int64_t agreeing_on_best(const State* state) noexcept nogil:
    return state.agreement.agreeing * matches_record(state, state.best_row, state.best)


cdef bint is_settled(const State* state, bint quick) noexcept nogil:
    cdef const Agreement* record = &state.agreement
    if state.settings.ftol == 0 and state.settings.xtol == 0:
        return False
    cdef int extra = min(record.dissenting, MOST_EXTRA_EPISODES) - quick
    if state.space.has_integers:
        extra = MOST_EXTRA_EPISODES
    return agreeing_on_best(state) and record.widely_agreeing >= WIDE_EPISODES_NEEDED + extra


cdef void store_agreement(State* state, Archive* archive) noexcept nogil:
    cdef Agreement* record = &state.agreement
    archive.group = "agreement"
    store_rows(state, archive, &record.row, 1)
    store_score(archive, "score", &record.score)
    store_any(archive, "resolution", &record.resolution, 1)
    store_any(archive, "first_value", &record.first_value, 1)
    record.episodes = stored_whole(archive, "episodes", record.episodes, 0, MAX_COUNT // 4)
    record.agreeing = stored_whole(archive, "agreeing", record.agreeing, 0, record.episodes)
    record.widely_agreeing = stored_whole(archive, "widely_agreeing", record.widely_agreeing, 0,
                                          record.episodes)
    record.dissenting = stored_count(archive, "dissenting", record.dissenting)
