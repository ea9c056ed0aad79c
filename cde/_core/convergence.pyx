"""The convergence test. docs/usage.md states it for users."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isnan
from libc.string cimport memcpy

from .lanes cimport (
    MAX_WIDTH, WIDTH, all_lanes, choose, equal, greater, lanes_below, less, lesser, load,
    magnitude, mask, splat, store, vec, vectors_for,
)
from .selection cimport update_leader
from .state cimport Convergence, State, offer


cdef extern from *:
    const double LEVEL_EXTENT "0.01"  # of the box; level values over more of it mean a plateau
    const double PROBE_STEP "1e-6"  # of a variable's scale


cdef enum:
    LEVEL_GENERATIONS = 20
    ROUNDING_ULPS = 64


cdef struct Spread:
    double span  # of the finite values; negative if there are none
    double rounding
    bint all_finite


cdef Spread spread_of_values(const State* state) noexcept nogil:
    cdef const double* values = state.members.values
    cdef vec lowest = splat(INFINITY), highest = splat(-INFINITY), value
    cdef mask finite, all_finite = equal(lowest, lowest)
    cdef double[MAX_WIDTH] lows, highs
    cdef size_t blocks = vectors_for(state.size), k
    cdef Spread spread
    for k in range(blocks):
        value = load(values + k * WIDTH)
        if k == blocks - 1:
            value = choose(lanes_below(state.size - k * WIDTH), value, splat(values[0]))
        finite = less(magnitude(value), splat(INFINITY))
        all_finite = all_finite & finite
        lowest = lesser(choose(finite, value, splat(INFINITY)), lowest)
        highest = greater(choose(finite, value, splat(-INFINITY)), highest)
    store(lows, lowest)
    store(highs, highest)
    for k in range(1, WIDTH):
        lows[0], highs[0] = min(lows[0], lows[k]), max(highs[0], highs[k])
    spread.span = highs[0] - lows[0]
    spread.rounding = ROUNDING_ULPS * DBL_EPSILON * fabs(lows[0])
    spread.all_finite = all_lanes(all_finite)
    return spread


cdef double scale_of(const State* state, size_t j) noexcept nogil:
    # The box's width alone would call a loose cluster tight when the bounds are far too wide.
    return min(state.high[j] - state.low[j], max(fabs(state.best_row[j]), 1.0))


cdef double extent_of(const State* state, size_t j, double enough) noexcept nogil:
    # The population's range in one variable, measured only until it passes `enough`.
    cdef double lowest = INFINITY, highest = -INFINITY
    cdef size_t i
    for i in range(state.size):
        lowest = min(lowest, state.members.rows[i][j])
        highest = max(highest, state.members.rows[i][j])
        if highest - lowest > enough:
            break
    return highest - lowest


cdef bint within_xtol(const State* state) noexcept nogil:
    cdef double tolerance
    cdef size_t j
    for j in range(state.dim):
        tolerance = state.settings.xtol * scale_of(state, j)
        if extent_of(state, j, tolerance) > tolerance:
            return False
    return True


cdef bint narrow_somewhere(const State* state) noexcept nogil:
    # One variable is enough, because the objective may ignore the others.
    cdef double narrow
    cdef size_t j
    for j in range(state.dim):
        narrow = LEVEL_EXTENT * (state.high[j] - state.low[j])
        if extent_of(state, j, narrow) <= narrow:
            return True
    return False


cdef Verdict judge_population(State* state) noexcept nogil:
    cdef Convergence* test = &state.convergence
    cdef double ftol = state.settings.ftol, xtol = state.settings.xtol
    if ftol == 0 and xtol == 0 and test.first_span > 0:
        return SEARCHING
    cdef Spread spread = spread_of_values(state)
    cdef bint level = spread.all_finite and spread.span <= spread.rounding
    if test.first_span == 0 and spread.span > 0:
        test.first_span = spread.span
    test.level_generations = test.level_generations + 1 if level else 0

    # Values that have never differed say nothing about where a minimum is.
    if test.first_span == 0 or not spread.all_finite or state.generations <= test.resume_at:
        return SEARCHING
    if ftol > 0 and spread.span <= ftol:
        return WITHIN_FTOL
    if xtol > 0 and (level or spread.span <= xtol * test.first_span) and within_xtol(state):
        return COLLAPSED
    if isnan(ftol) and test.level_generations >= LEVEL_GENERATIONS and narrow_somewhere(state):
        return COLLAPSED
    return SEARCHING


cdef void begin_probe(State* state) noexcept nogil:
    cdef Convergence* test = &state.convergence
    cdef Spread spread = spread_of_values(state)
    cdef double step
    cdef size_t j
    update_leader(state, 0, state.size)
    test.to_beat = state.best.value - spread.span - spread.rounding
    test.next_probe = 0
    for j in range(state.dim):
        # Well beyond the cluster, so that from a true minimum every step leads uphill.
        step = max(PROBE_STEP * scale_of(state, j), 10 * extent_of(state, j, INFINITY))
        test.steps[j] = min(step, 0.1 * (state.high[j] - state.low[j]))


cdef void propose_probe(State* state, size_t room) noexcept nogil:
    cdef Convergence* test = &state.convergence
    cdef const double* centre = state.members.rows[state.leader]
    cdef size_t count = 0, j
    cdef double moved
    while test.next_probe < 2 * state.dim and count < min(room, state.size):
        j = test.next_probe // 2
        moved = centre[j] + (test.steps[j] if test.next_probe % 2 else -test.steps[j])
        test.next_probe += 1
        if state.low[j] <= moved <= state.high[j] and moved != centre[j]:
            memcpy(state.trials.rows[count], centre, state.dim * sizeof(double))
            state.trials.rows[count][j] = moved
            count += 1
    offer(state, state.trials, count)


cdef bint accept_probe(State* state, size_t count) noexcept nogil:
    cdef Convergence* test = &state.convergence
    cdef bint improved = state.best.value < state.members.values[state.leader]
    cdef bint over = state.best.value < test.to_beat or (
        test.next_probe == 2 * state.dim and count == state.batch_size
    )
    if improved:
        memcpy(state.members.rows[state.leader], state.best_row, state.stride * sizeof(double))
        state.members.values[state.leader] = state.best.value
        state.members.violations[state.leader] = state.best.violation
    if over:
        test.refuted = state.best.value < test.to_beat
    return over
