"""Compares the results of restarts by their values, to within the precision measured at the best.

No distance counts as small by itself, so the verdict is the same at any offset and scale.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, isfinite, isnan
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from ..base.archive cimport MAX_COUNT, Archive, has_field, store_any, stored_whole
from ..operators.selection cimport beats
from ..operators.spread cimport is_integer, scale_at
from ..run.settings cimport DEFAULT_XTOL
from ..run.space cimport point_of
from ..run.state cimport Agreement, Score, State
from ..run.storage cimport store_rows, store_score


cdef enum:
    ROUNDING_ULPS = 256
    FEWEST_NEEDED = 3  # episodes that agree
    MOST_NEEDED = 7
    MANY_EPISODES = 60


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


cdef double tolerance_at(const State* state, double value) noexcept nogil:
    if state.settings.ftol > 0:
        return state.settings.ftol
    return ROUNDING_ULPS * DBL_EPSILON * fabs(value) + state.agreement.tolerance


cdef bint matches_record(const State* state, double* row, Score score) noexcept nogil:
    cdef const Agreement* record = &state.agreement
    if record.episodes == 0 or score.violation > 0 or record.score.violation > 0:
        return False
    return isfinite(score.value) and (
        fabs(score.value - record.score.value) <= tolerance_at(state, score.value)
        or (state.settings.xtol > DEFAULT_XTOL and is_within(state, row, 10 * state.settings.xtol))
    )


cdef bint moves_record(const State* state) noexcept nogil:
    return state.agreement.episodes == 0 or (
        beats(state.local.score, state.agreement.score) and not (
            matches_record(state, state.local.row, state.local.score)
            and is_within(state, state.local.row, 1e-4)
        )
    )


cdef bint has_joined_record(const State* state) noexcept nogil:
    return matches_record(state, state.local.row, state.local.score)


cdef bint is_near_miss(const State* state) noexcept nogil:
    return (state.agreement.episodes and is_within(state, state.local.row, 0.05)
            and not matches_record(state, state.local.row, state.local.score))


cdef bint note_episode(
    State* state, bint independent, bint searched_widely, bint cut_short
) noexcept nogil:
    cdef Agreement* record = &state.agreement
    # The precision on a steep wall says nothing of a better point elsewhere.
    if moves_record(state) and 1e3 * state.gauge.tolerance < record.tolerance:
        record.tolerance = state.gauge.tolerance
    cdef bint matches = matches_record(state, state.local.row, state.local.score)
    cdef bint better = record.episodes == 0 or beats(state.local.score, record.score)
    if better:
        memcpy(record.row, state.local.row, state.stride * sizeof(double))
        record.score, record.resolution = state.local.score, state.local.resolution
    cdef bint is_slope = state.minima.is_slope and state.minima.nearest == 0
    if better and not matches:
        if not is_slope:
            record.dissenting += record.widely_agreeing
            record.straying += record.agreeing - record.widely_agreeing
        record.agreeing = record.widely_agreeing = record.scattered = 0
        record.tolerance = state.gauge.tolerance
    if independent:
        record.episodes += 1
        record.agreeing += better or matches
        record.widely_agreeing += searched_widely and (better or matches)
        record.scattered += matches and not state.minima.is_slope
        if not (better or matches or cut_short or is_slope):
            record.dissenting += searched_widely
            record.straying += not searched_widely and state.local.score.violation <= 0
    return better and not matches


cdef int64_t agreeing_on_best(const State* state) noexcept nogil:
    # Under noise the record is a lucky draw, so a true mean at its point lies above it.
    cdef double above = state.best.value - state.agreement.score.value
    if not isnan(state.best_error) and 0 <= above <= 5 * state.gauge.scatter:
        return state.agreement.agreeing
    return state.agreement.agreeing * matches_record(state, state.best_row, state.best)


cdef bint is_luck(const State* state) noexcept nogil:
    # The best value is the lowest of many draws, and their scatter shows in its leading digits.
    return not state.settings.noisy and visible_scatter(state) > 1e-6 * fabs(state.best.value)


cdef bint is_settled(const State* state, bint quick, bint is_final) noexcept nogil:
    cdef const Agreement* record = &state.agreement
    if state.settings.ftol == 0 and state.settings.xtol == 0:
        return False
    if not agreeing_on_best(state) or is_luck(state):
        return False
    # Each sign of other minima calls for one more search of the whole box.
    cdef int64_t agreeing = record.agreeing, elsewhere = record.dissenting + record.straying
    cdef int64_t extra = record.dissenting + min(record.straying, 2) + (record.straying > agreeing)
    if elsewhere:  # a ring or a ridge of equal values may surround a better minimum
        extra += record.scattered
    if state.space.has_integers:  # where agreeing on a local optimum is likelier
        extra = max(extra, 2)
    cdef int64_t needed = min(FEWEST_NEEDED + extra, <int64_t>MOST_NEEDED)
    if record.widely_agreeing >= needed - (quick and elsewhere == 0):
        return True
    if not is_final:
        return False
    # No search of the whole box follows an equality well, so it takes many scouts to find a rare
    # basin. As many also make up for searches that were cut short.
    cdef bint has_many = state.local.sqp != NULL and record.episodes >= MANY_EPISODES
    if not has_many and (record.widely_agreeing + record.dissenting < 2
                         or (state.constraints.has_equalities and elsewhere)):
        return False
    # With the budget spent, scouts count too. Wide searches share a bias, so once they have
    # disagreed, a scout must have been among those that agree.
    if record.dissenting > 1 and agreeing == record.widely_agreeing:
        return False
    if agreeing >= MOST_NEEDED:
        return 6 * agreeing >= elsewhere
    return (agreeing >= FEWEST_NEEDED + (elsewhere > 0) and agreeing > record.dissenting
            and 3 * agreeing >= elsewhere)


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
    record.dissenting = stored_whole(archive, "dissenting", record.dissenting, 0, MAX_COUNT // 4)
    if has_field(archive, "tolerance"):
        store_any(archive, "tolerance", &record.tolerance, 1)
        record.straying = stored_whole(archive, "straying", record.straying, 0, MAX_COUNT // 4)
        record.scattered = stored_whole(archive, "scattered", record.scattered, 0, record.episodes)
