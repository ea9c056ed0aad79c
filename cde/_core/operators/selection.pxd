# The one order on points: by violation, then by value, with NaN last.

from libc.math cimport INFINITY, NAN, isnan

from ..base.lanes cimport at_most, equal, greater, is_nan, lane_bits, less, mask, splat, vec
from ..run.state cimport Points, Score, State


# Swaps each of trials[first:first + count] with its member if it is no worse.
cdef extern void select_survivors(State* state, size_t first, size_t count) noexcept nogil

# The same against any points, and only for trials that are strictly better.
cdef extern void select_better(
    State* state, const Points* holders, size_t first, size_t count
) noexcept nogil

# The first best of `count` points if it beats `record`, which it then replaces; else -1.
cdef extern Py_ssize_t find_better(
    const Points* points, size_t count, Score* record
) noexcept nogil

# Makes the best of members[first:first + count] the leader, if it beats the present one.
cdef extern void update_leader(State* state, size_t first, size_t count) noexcept nogil


cdef inline mask no_higher(vec value, vec rival) noexcept nogil:
    return at_most(value, rival) | is_nan(rival)


cdef inline mask no_worse(
    vec value, vec violation, vec rival_value, vec rival_violation
) noexcept nogil:
    violation = greater(violation, splat(0.0))
    rival_violation = greater(rival_violation, splat(0.0))
    return less(violation, rival_violation) | (
        equal(violation, rival_violation) & no_higher(value, rival_value)
    )


cdef inline double counted_violation(double told) noexcept nogil:
    return INFINITY if isnan(told) else max(told, 0.0)


cdef inline void find_leader(State* state) noexcept nogil:
    state.leader = 0
    update_leader(state, 0, state.size)


cdef inline Score no_score() noexcept nogil:
    cdef Score score
    score.value, score.violation = NAN, INFINITY
    return score


cdef inline Score score_of(const Points* points, size_t i) noexcept nogil:
    cdef Score score
    score.value, score.violation = points.values[i], points.violations[i]
    return score


cdef inline bint beats(Score score, Score rival) noexcept nogil:
    return not lane_bits(no_worse(
        splat(rival.value), splat(rival.violation), splat(score.value), splat(score.violation)
    ))
