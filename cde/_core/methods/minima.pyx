"""Tells minima apart by the values between them, so that no distance has to count as small.

From a true minimum, the way to a better one first leads uphill. From a search that stopped short in
the same basin, it runs below the straight line between the two values.
"""

from libc.math cimport INFINITY, fabs, isfinite
from libc.string cimport memcpy

from ..base.archive cimport Archive, has_field, stored_whole
from ..operators.selection cimport beats, score_of
from ..operators.spread cimport is_integer, width_of
from ..run.space cimport point_of
from ..run.state cimport LocalSearch, Minima, Points, Score, State, offer, swap_points
from ..run.storage cimport store_points
from .agreement cimport tolerance_at


cdef enum:
    SAMPLES = 3


cdef inline double share_of(size_t k) noexcept nogil:
    # Of the way from the worse end to the better.
    return 0.003 if k == 0 else 0.08 if k == 1 else 0.45


cdef inline bint is_acceptable(Score score) noexcept nogil:
    return score.violation <= 0 and isfinite(score.value)


cdef double distance_to(const State* state, double* row) noexcept nogil:
    # In widths of the box. Points whose integers differ are infinitely far apart.
    cdef double farthest = 0
    cdef size_t j, column
    for j in range(state.dim):
        column = state.space.free[j]
        if not is_integer(state, j):
            farthest = max(farthest, fabs(row[j] - state.local.row[j]) / width_of(state, j))
        elif point_of(state, row)[column] != point_of(state, state.local.row)[column]:
            return INFINITY
    return farthest


cdef bint start(State* state) noexcept nogil:
    cdef Minima* minima = &state.minima
    cdef double least = INFINITY, distance
    cdef size_t i
    for i in range(minima.count):
        distance = distance_to(state, minima.points.rows[i])
        if distance < least:
            least, minima.nearest = distance, i
    minima.is_slope = least < 1e-11
    state.local.done = False
    return 1e-11 <= least < INFINITY and is_acceptable(state.local.score)


cdef inline bint is_the_better(const State* state) noexcept nogil:
    return beats(state.local.score, score_of(&state.minima.points, state.minima.nearest))


cdef void propose(State* state) noexcept nogil:
    cdef const double* worse = state.local.row
    cdef const double* better = state.minima.points.rows[state.minima.nearest]
    cdef double x
    cdef size_t k, j
    if is_the_better(state):
        worse, better = better, worse
    for k in range(SAMPLES):
        for j in range(state.dim):
            x = worse[j] + share_of(k) * (better[j] - worse[j])
            state.trials.rows[k][j] = min(max(x, state.low[j]), state.high[j])
    offer(state, state.trials, SAMPLES)


cdef bint accept(State* state) noexcept nogil:
    cdef Minima* minima = &state.minima
    cdef double one = state.local.score.value, other = minima.points.values[minima.nearest]
    cdef double worse = max(one, other), fall = fabs(one - other)
    cdef double slack = 4 * state.gauge.scatter + tolerance_at(state, worse)
    cdef bint is_near = state.local.sqp == NULL or (
        distance_to(state, minima.points.rows[minima.nearest]) < 1e-3
    )
    cdef size_t k
    minima.is_slope = state.local.done = True
    for k in range(SAMPLES):
        minima.is_slope &= state.trials.values[k] <= worse - 0.5 * share_of(k) * fall + slack
        # Lower values outside the constraints show no way down, except over a short distance.
        minima.is_slope &= state.trials.violations[k] == 0 or is_near
    return True


cdef void note_minimum(State* state, bint is_finished) noexcept nogil:
    cdef Minima* minima = &state.minima
    cdef Points* points = &minima.points
    cdef size_t i = minima.nearest
    if not is_acceptable(state.local.score):
        return
    if not minima.is_slope:
        if not is_finished:
            return
        i = min(minima.count, minima.capacity - 1)
    if i < minima.count and not beats(state.local.score, score_of(points, i)):
        return
    minima.count = max(minima.count, i + 1)
    memcpy(points.rows[i], state.local.row, state.stride * sizeof(double))
    points.values[i], points.violations[i] = state.local.score.value, 0
    while i and points.values[i] < points.values[i - 1]:
        swap_points(points, i, points, i - 1)
        i -= 1


cdef void store_minima(State* state, Archive* archive) noexcept nogil:
    cdef Minima* minima = &state.minima
    archive.group = "minima"
    if has_field(archive, "count"):
        minima.count = stored_whole(archive, "count", minima.count, 0, minima.capacity)
        minima.nearest = stored_whole(archive, "nearest", minima.nearest, 0,
                                      max(minima.count, 1) - 1)
        store_points(state, archive, minima.points, minima.count, minima.count)


cdef LocalSearch comparison() noexcept nogil:
    return LocalSearch(start, propose, accept, NULL)
