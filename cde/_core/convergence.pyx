"""The convergence test. docs/usage.md states it for users."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isfinite, isnan

from .agreement cimport is_settled
from .lanes cimport (
    WIDTH, all_lanes, choose, equal, greater, highest_lane, is_finite, lanes_below, lesser, load,
    mask, splat, vec, vectors_for,
)
from .local.search cimport is_integer, scale_at, width_of
from .mathx cimport scalar_root
from .settings cimport spends_budget
from .state cimport Convergence, Points, State


cdef extern from *:
    const double LEVEL_EXTENT "0.01"  # of the box; level values over more of it mean a plateau


cdef enum:
    LEVEL_GENERATIONS = 20
    ROUNDING_ULPS = 64


cdef inline const Points* judged(const State* state, size_t* count) noexcept nogil:
    count[0] = state.convergence.elite_count or state.size
    return &state.convergence.elite if state.convergence.elite_count else &state.members


cdef Spread spread_of_values(const State* state) noexcept nogil:
    cdef size_t size
    cdef const double* values = judged(state, &size).values
    cdef vec lowest = splat(INFINITY), highest = splat(-INFINITY), value
    cdef mask finite, all_finite = equal(lowest, lowest)
    cdef size_t blocks = vectors_for(size), k
    cdef Spread spread
    for k in range(blocks):
        value = load(values + k * WIDTH)
        if k == blocks - 1:
            value = choose(lanes_below(size - k * WIDTH), value, splat(values[0]))
        finite = is_finite(value)
        all_finite = all_finite & finite
        lowest = lesser(choose(finite, value, splat(INFINITY)), lowest)
        highest = greater(choose(finite, value, splat(-INFINITY)), highest)
    cdef double least = -highest_lane(-lowest)
    spread.span = highest_lane(highest) - least
    spread.rounding = ROUNDING_ULPS * DBL_EPSILON * fabs(least)
    spread.all_finite = all_lanes(all_finite)
    return spread


cdef double extent_of(const State* state, size_t j, double enough) noexcept nogil:
    cdef double lowest = INFINITY, highest = -INFINITY
    cdef size_t column = state.space.offset + state.space.free[j] if is_integer(state, j) else j, i
    cdef size_t size
    cdef double** rows = judged(state, &size).rows
    for i in range(size):
        lowest, highest = min(lowest, rows[i][column]), max(highest, rows[i][column])
        if highest - lowest > enough:
            break
    return highest - lowest


cdef bint within_xtol(const State* state) noexcept nogil:
    cdef double tolerance
    cdef size_t j
    for j in range(state.dim):
        tolerance = state.settings.xtol * scale_at(state, state.best_row, j)
        if extent_of(state, j, tolerance) > tolerance:
            return False
    return True


cdef bint narrow_somewhere(const State* state) noexcept nogil:
    # One variable is enough, because the objective may ignore the others.
    cdef double narrow
    cdef size_t j
    for j in range(state.dim):
        narrow = LEVEL_EXTENT * width_of(state, j)
        if extent_of(state, j, narrow) <= narrow:
            return True
    return False


cdef bint deviates_little(const State* state) noexcept nogil:
    cdef const double* values = state.members.values
    cdef double mean = 0, squares = 0, worst_violation = 0
    cdef size_t size = state.size, i
    for i in range(size):
        mean += values[i]
        worst_violation = max(worst_violation, state.members.violations[i])
    mean /= size
    for i in range(size):
        squares += (values[i] - mean) * (values[i] - mean)
    return worst_violation == 0 and isfinite(squares) and scalar_root(squares / size) <= (
        state.settings.deviation_atol + state.settings.deviation_rtol * fabs(mean)
    )


cdef Verdict judge_population(State* state) noexcept nogil:
    cdef Convergence* test = &state.convergence
    cdef double ftol = state.settings.ftol, xtol = state.settings.xtol
    if state.variant.restarts:
        return SATISFIED if not spends_budget(&state.settings) and is_settled(state) else SEARCHING
    if not isnan(state.settings.deviation_atol):
        return SATISFIED if state.generations and deviates_little(state) else SEARCHING
    if ftol == 0 and xtol == 0 and test.first_span > 0:
        return SEARCHING
    cdef Spread spread = spread_of_values(state)
    cdef bint level = spread.all_finite and spread.span <= spread.rounding
    if test.first_span == 0 and spread.span > 0:
        test.first_span = spread.span
    test.level_generations = test.level_generations + 1 if level else 0

    if state.best.violation > 0 or state.relaxation.slack > 0:
        return SEARCHING
    if not spread.all_finite or state.generations <= test.resume_at:
        return SEARCHING
    # Level values say nothing about where a minimum is, if they always were or if the members are
    # still far apart.
    if spread.span <= ftol > 0 and (not level or (test.first_span > 0 and narrow_somewhere(state))):
        return SATISFIED
    if xtol > 0 and (level or spread.span <= xtol * test.first_span) and within_xtol(state):
        return COLLAPSED
    if isnan(ftol) and test.level_generations >= LEVEL_GENERATIONS and narrow_somewhere(state):
        return COLLAPSED
    return SEARCHING
