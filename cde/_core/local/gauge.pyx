"""Measures how precise the objective is at a point, from values along a very short line.

The steps start near the spacing of doubles, and grow only until the value changes. So no real
feature of the objective passes for noise, whatever the offset and the scale of the box. Third
differences then remove the smooth part, as in More and Wild (2011).
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport copysign, fabs, isfinite
from libc.string cimport memcmp, memcpy

from ..base.archive cimport Archive, has_field, store_any, store_reals, stored_flag, stored_whole
from ..base.draws cimport fill_between
from ..base.mathx cimport scalar_root
from ..operators.spread cimport is_integer, width_of
from ..run.space cimport point_of
from ..run.state cimport Gauge, LocalSearch, State, offer


cdef extern from *:
    # Shares of the box.
    const double FINEST_STEP "1e-13"
    const double SHORT_STEP "1e-6"  # float32 resolves this
    const double LONGEST_STEP "1e-3"


cdef enum:
    CLIMBING  # to the first step that changes the value
    CHECKING  # whether a second step continues the first
    TRACING  # the rest of the line, and the point itself again
    FEELING  # for a constraint or an undefined region nearby


cdef enum:
    STEPS = 6


cdef inline double step_of(const State* state, size_t j) noexcept nogil:
    cdef double x = state.local.row[j], width = width_of(state, j)
    cdef double step = state.gauge.gain * max(FINEST_STEP * width, 4 * DBL_EPSILON * fabs(x))
    step = state.gauge.shares[j] * min(step, width / (2 * STEPS))
    if not state.low[j] <= x + STEPS * step <= state.high[j]:
        step = -step
    return (x + step) - x  # so that its multiples are exact


cdef double step_share(const State* state) noexcept nogil:
    # The least among the variables that move; 1 if none does.
    cdef double least = 1
    cdef size_t j
    for j in range(state.dim):
        if step_of(state, j) != 0:
            least = min(least, fabs(step_of(state, j)) / width_of(state, j))
    return least


cdef void place(State* state, size_t k, double steps) noexcept nogil:
    cdef double x
    cdef size_t j
    for j in range(state.dim):
        x = state.local.row[j] + steps * step_of(state, j)
        state.trials.rows[k][j] = min(x, state.high[j]) if x >= state.low[j] else state.low[j]


cdef bint start(State* state) noexcept nogil:
    cdef Gauge* g = &state.gauge
    cdef size_t j
    g.noise = g.tolerance = 0
    if not isfinite(state.local.score.value):
        return False
    fill_between(&state.rng, g.shares, state.dim, -0.5, 0.5)
    for j in range(state.dim):
        g.shares[j] = 0.0 if is_integer(state, j) else g.shares[j] + copysign(0.5, g.shares[j])
    g.stage, g.gain, g.values[0] = CLIMBING, 1, state.local.score.value
    state.local.done = False
    return True


cdef void propose(State* state) noexcept nogil:
    cdef size_t k
    if state.gauge.stage == TRACING:
        for k in range(STEPS - 2):
            place(state, k, k + 3)
        place(state, STEPS - 2, 0)
        offer(state, state.trials, STEPS - 1)
    elif state.gauge.stage == FEELING:
        for k in range(2):
            place(state, k, (1 - 2.0 * k) * SHORT_STEP / step_share(state))
        offer(state, state.trials, 2)
    else:
        place(state, 0, 1 + state.gauge.stage)
        offer(state, state.trials, 1)


cdef bint is_smooth(const Gauge* g) noexcept nogil:
    cdef double rounding = 64 * DBL_EPSILON * fabs(g.values[0]), rise = g.values[1] - g.values[0]
    return fabs(g.values[2] - g.values[1] - rise) <= rounding and (
        g.gain == 1 or fabs(rise) <= 100 * rounding
    )


cdef void read_line(State* state, Gauge* g) noexcept nogil:
    cdef const double* f = g.values
    cdef double reach = 0, third, squares = 0, rise, last_rise = 0
    cdef size_t reversals = 0, k
    for k in range(STEPS):
        reach, rise = max(reach, fabs(f[k + 1] - f[0])), f[k + 1] - f[k]
        reversals += (rise < 0 < last_rise) or (last_rise < 0 < rise)
        last_rise = rise if rise != 0 else last_rise
        if not isfinite(rise):
            return
    if reach == 0:
        return
    for k in range(STEPS - 2):
        third = ((f[k + 3] - f[k]) - 3 * (f[k + 2] - f[k + 1])) / reach
        squares += third * third
    g.noise = reach * scalar_root(squares / (20 * (STEPS - 2)))
    if g.gain == 1:
        g.tolerance = reach
    else:  # the values are rounded, if only to doubles
        g.noise = max(g.noise, fabs(f[1] - f[0]) / 30)
        if step_share(state) <= SHORT_STEP:
            g.tolerance = fabs(f[1] - f[0])
    # A staircase is no jitter: its treads may be the objective's own.
    if reversals >= 2 and step_share(state) <= SHORT_STEP:
        g.tolerance = max(g.tolerance, 8 * g.noise)


cdef bint is_same_point(const State* state, double* row) noexcept nogil:
    # A point that the caller gave may not survive the way through a log scale and back.
    return memcmp(point_of(state, row), point_of(state, state.local.row),
                  state.space.dim * sizeof(double)) == 0


cdef bint advance(State* state, Gauge* g) noexcept nogil:
    # Returns whether there is more to measure.
    cdef const double* values = state.trials.values
    cdef bint is_random
    cdef size_t k
    if g.stage == CLIMBING:
        g.values[1] = values[0]
        if g.values[1] != g.values[0]:
            g.stage = CHECKING
            return isfinite(values[0])
        if step_share(state) >= LONGEST_STEP or g.gain > 1e12:
            return False
        g.gain *= 10
        return True
    if g.stage == CHECKING:
        g.values[2], g.stage = values[0], TRACING
        return g.is_thorough or not is_smooth(g)
    if g.stage == TRACING:
        memcpy(g.values + 3, values, (STEPS - 2) * sizeof(double))
        is_random = is_same_point(state, state.trials.rows[STEPS - 2]) and (
            fabs(values[STEPS - 2] - g.values[0]) > 1e3 * DBL_EPSILON * fabs(g.values[0])
        )
        g.values[0], g.stage = values[STEPS - 2], FEELING  # the earlier one was a lucky draw
        read_line(state, g)
        if is_random:
            g.scatter, g.tolerance = g.noise, 2 * g.noise
        return g.is_thorough and step_share(state) < SHORT_STEP and not is_random
    # Searches stop further short of such an edge than of a free minimum.
    for k in range(2):
        if state.trials.violations[k] != 0 or not isfinite(values[k]) or (
            state.polytope.count and state.local.is_bound
        ):
            g.tolerance = max(g.tolerance,
                              fabs(g.values[1] - g.values[0]) * SHORT_STEP / step_share(state))
    return False


cdef bint accept(State* state) noexcept nogil:
    state.local.done = not advance(state, &state.gauge)
    return state.local.done


cdef void store_gauge(State* state, Archive* archive) noexcept nogil:
    cdef Gauge* g = &state.gauge
    archive.group = "gauge"
    if not has_field(archive, "stage"):
        return
    g.stage = stored_whole(archive, "stage", g.stage, CLIMBING, FEELING)
    g.is_thorough = stored_flag(archive, "is_thorough", g.is_thorough)
    store_any(archive, "noise", &g.noise, 1)
    store_any(archive, "tolerance", &g.tolerance, 1)
    store_any(archive, "scatter", &g.scatter, 1)
    store_any(archive, "gain", &g.gain, 1)
    store_reals(archive, "shares", g.shares, state.dim, -1, 1)
    store_any(archive, "values", g.values, STEPS + 1)


cdef LocalSearch gauge() noexcept nogil:
    return LocalSearch(start, propose, accept, NULL)
