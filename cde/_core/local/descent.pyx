"""L-BFGS (Nocedal 1980) on finite differences, projected on the box. Integers stay fixed.

Central differences also give each variable's curvature. That scales the first matrix, sizes the
steps, and corrects the forward differences of the iterations between, which cost half as much.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isfinite
from libc.string cimport memcpy, memset

from ..algebra cimport add_scaled, dot
from ..archive cimport Archive, store_any, stored_count, stored_flag, stored_whole
from ..mathx cimport scalar_root
from ..state cimport Layout, State, offer, take, take_doubles
from ..storage cimport store_coordinates
from .search cimport is_integer, keep_if_better, scale_at, width_of


cdef enum:
    MAX_PAIRS = 100
    MAX_PAIR_NUMBERS = 10_000_000
    CENTRAL_EVERY = 10  # iterations
    MAX_LINE_TRIALS = 14
    MAX_STALLS = 3  # in a row: the first brings central differences, the second a fresh matrix


cdef struct Descent:
    double* origin  # of this iteration
    double value
    double* gradient
    double* curvature
    double* near  # the offsets of each variable's two differences, and the slopes to them
    double* far
    double* near_slope
    double* far_slope
    bint central
    size_t next_difference

    double* moves  # the pairs, in a ring
    double* changes
    double* inverse_products  # of each move and its change
    double* alphas
    size_t max_pairs
    size_t pairs
    size_t newest
    bint moved  # the slot after the newest holds a move, and the gradient before it

    double* direction
    bint on_line
    double slope
    double step
    double best_step
    size_t line_trials
    bint last_trial
    size_t iterations
    size_t stalls


cdef void lay_out_descent(State* state, Layout* layout) noexcept nogil:
    cdef size_t dim = state.dim
    cdef Descent d
    memset(&d, 0, sizeof(Descent))
    state.local.descent = take(layout, 1, sizeof(Descent))
    d.max_pairs = min(3 * dim + 5, MAX_PAIR_NUMBERS // max(dim, 1), <size_t>MAX_PAIRS)
    d.origin, d.gradient = take_doubles(layout, dim), take_doubles(layout, dim)
    d.curvature, d.direction = take_doubles(layout, dim), take_doubles(layout, dim)
    d.near, d.near_slope = take_doubles(layout, dim), take_doubles(layout, dim)
    d.far, d.far_slope = take_doubles(layout, dim), take_doubles(layout, dim)
    d.moves = take_doubles(layout, d.max_pairs * dim)
    d.changes = take_doubles(layout, d.max_pairs * dim)
    d.alphas, d.inverse_products = take_doubles(layout, MAX_PAIRS), take_doubles(layout, MAX_PAIRS)
    if state.local.descent:
        (<Descent*>state.local.descent)[0] = d


cdef double difference_step(const State* state, const Descent* d, size_t j) noexcept nogil:
    cdef double size = fabs(d.origin[j]), width = width_of(state, j), reach
    cdef double step = 1e-5 * max(size, 1e-3 * width)
    if d.curvature[j] != 0:
        # Large enough that the curvature moves the value by about a thousand roundings.
        reach = scalar_root(fabs(d.value / d.curvature[j]))
        step = scalar_root(1e3 * DBL_EPSILON * reach) * scalar_root(reach + size)
    step = max(min(step, 1e-4 * width), 1e-12 * size, 1e-16 * min(width, 1.0))
    return min(step, 0.25 * width)


cdef void begin_iteration(State* state, Descent* d) noexcept nogil:
    cdef double x, step, near, far
    cdef size_t j
    memcpy(d.origin, state.local.row, state.dim * sizeof(double))
    d.value = state.local.score.value
    d.central = d.stalls > 0 or d.iterations % CENTRAL_EVERY == 0
    d.on_line, d.next_difference = False, 0
    for j in range(state.dim):
        x, step = d.origin[j], 0.0 if is_integer(state, j) else difference_step(state, d, j)
        near = x + step if x + step <= state.high[j] else x - step
        far = x - (near - x)
        if not state.low[j] <= far <= state.high[j]:
            far = near + (near - x)
        d.near[j], d.far[j] = near - x, far - x


cdef bint begin_descent(State* state) noexcept nogil:
    cdef Descent* d = <Descent*>state.local.descent
    cdef size_t j
    state.local.done = True
    if state.local.score.violation > 0 or not isfinite(state.local.score.value):
        return False
    d.pairs = d.iterations = d.stalls = d.newest = 0
    d.moved = False
    memset(d.curvature, 0, state.dim * sizeof(double))
    begin_iteration(state, d)
    for j in range(state.dim):
        state.local.done &= d.near[j] == 0
    state.local.descending = not state.local.done
    return state.local.descending


cdef inline size_t differences_due(const State* state, const Descent* d) noexcept nogil:
    return 2 * state.dim if d.central else state.dim


cdef inline double offset_of(const State* state, const Descent* d, size_t k) noexcept nogil:
    return d.near[k] if k < state.dim else d.far[k - state.dim]


cdef inline double inside(const State* state, size_t j, double x) noexcept nogil:
    return min(x, state.high[j]) if x >= state.low[j] else state.low[j]


cdef bint place_on_line(State* state, const Descent* d) noexcept nogil:
    # Returns whether the point differs from the best so far.
    cdef double* row = state.trials.rows[0]
    cdef bint differs = False
    cdef size_t j
    for j in range(state.dim):
        row[j] = inside(state, j, d.origin[j] + d.step * d.direction[j])
        differs |= row[j] != state.local.row[j]
    return differs


cdef void propose_descent(State* state) noexcept nogil:
    cdef Descent* d = <Descent*>state.local.descent
    cdef size_t count = 0, k = d.next_difference, j
    if d.on_line:
        offer(state, state.trials, place_on_line(state, d))
        return
    while k < differences_due(state, d) and count < state.trial_capacity:
        if offset_of(state, d, k) != 0:
            j = k % state.dim
            memcpy(state.trials.rows[count], d.origin, state.dim * sizeof(double))
            state.trials.rows[count][j] = inside(state, j, d.origin[j] + offset_of(state, d, k))
            count += 1
        k += 1
    offer(state, state.trials, count)


cdef void note_differences(State* state, Descent* d, size_t count) noexcept nogil:
    cdef size_t used = 0, k
    cdef double offset, slope
    while d.next_difference < differences_due(state, d):
        k, slope = d.next_difference, 0.0
        offset = offset_of(state, d, k)
        if offset != 0:
            if used == count:
                return
            slope = (state.trials.values[used] - d.value) / offset
            used += 1
        (d.near_slope if k < state.dim else d.far_slope)[k % state.dim] = slope
        d.next_difference += 1


cdef void estimate_gradient(const State* state, Descent* d) noexcept nogil:
    cdef double slope, bend
    cdef size_t j
    for j in range(state.dim):
        if d.central:
            bend = 2 * (d.near_slope[j] - d.far_slope[j]) / (d.near[j] - d.far[j])
            d.curvature[j] = bend if isfinite(bend) else 0.0
        slope = d.near_slope[j] - 0.5 * d.curvature[j] * d.near[j]
        if d.central and not isfinite(slope):
            slope = d.far_slope[j]
        if (not isfinite(slope) or (slope > 0 and d.origin[j] <= state.low[j])
                or (slope < 0 and d.origin[j] >= state.high[j])):
            slope = 0.0  # which holds the variable still
        d.gradient[j] = slope


cdef inline bint is_held(const State* state, const Descent* d, size_t j) noexcept nogil:
    return d.gradient[j] == 0 and (
        d.near[j] == 0 or d.origin[j] <= state.low[j] or d.origin[j] >= state.high[j]
    )


cdef void complete_pair(const State* state, Descent* d) noexcept nogil:
    cdef size_t dim = state.dim, slot = (d.newest + 1) % d.max_pairs, j
    cdef double* change = d.changes + slot * dim
    for j in range(dim):
        change[j] = 0.0 if is_held(state, d, j) else d.gradient[j] - change[j]
    d.inverse_products[slot] = 1 / dot(d.moves + slot * dim, change, dim)
    if 0 < d.inverse_products[slot] < INFINITY:
        d.newest, d.pairs = slot, min(d.pairs + 1, d.max_pairs - 1)


cdef inline double first_inverse(const State* state, const Descent* d, size_t j) noexcept nogil:
    # One over the curvature, but no more than a step across the box needs.
    cdef double bend = max(fabs(d.curvature[j]), fabs(d.gradient[j]) / width_of(state, j))
    return 1 / bend if bend > 0 and not is_held(state, d, j) else 0.0


cdef void choose_direction(const State* state, Descent* d) noexcept nogil:
    # The two-loop recursion.
    cdef size_t dim = state.dim, age, slot, j
    cdef double* q = d.direction
    cdef const double* move
    cdef const double* change
    cdef double gain = 1.0, spread = 0.0
    for j in range(dim):
        q[j] = -d.gradient[j]
    for age in range(d.pairs):
        slot = d.newest - age + (d.max_pairs if age > d.newest else 0)
        move, change = d.moves + slot * dim, d.changes + slot * dim
        d.alphas[age] = dot(move, q, dim) * d.inverse_products[slot]
        add_scaled(q, -d.alphas[age], change, dim)
    if d.pairs:
        change = d.changes + d.newest * dim
        for j in range(dim):
            spread += change[j] * first_inverse(state, d, j) * change[j]
        gain = 1 / (d.inverse_products[d.newest] * spread)
    for j in range(dim):
        q[j] *= gain * first_inverse(state, d, j)
    for age in reversed(range(d.pairs)):
        slot = d.newest - age + (d.max_pairs if age > d.newest else 0)
        move, change = d.moves + slot * dim, d.changes + slot * dim
        add_scaled(q, d.alphas[age] - dot(change, q, dim) * d.inverse_products[slot], move, dim)
    for j in range(dim):
        if is_held(state, d, j):
            q[j] = 0.0
    d.slope = dot(q, d.gradient, dim)


cdef bint begin_line(State* state, Descent* d) noexcept nogil:
    estimate_gradient(state, d)
    if d.moved:
        complete_pair(state, d)
    choose_direction(state, d)
    if d.pairs and not -INFINITY < d.slope < 0:
        d.pairs = 0
        choose_direction(state, d)
    d.step, d.best_step, d.line_trials, d.last_trial = 1.0, 0.0, 0, False
    d.on_line = -INFINITY < d.slope < 0
    return d.on_line


cdef bint continue_line(State* state, Descent* d) noexcept nogil:
    # A gradient costs many evaluations, so a few more for a nearly exact step are well spent.
    cdef double excess = state.trials.values[0] - d.value - d.slope * d.step
    cdef double ratio = -0.5 * d.slope * d.step / excess if excess > 0 else INFINITY  # a parabola's
    d.line_trials += 1
    if keep_if_better(state, 1):
        d.best_step = d.step
        if d.last_trial or fabs(ratio - 1) < 0.1:
            return False
        d.last_trial = ratio < 2
        d.step *= min(ratio, 8.0)
    elif d.best_step > 0:
        return False
    elif state.trials.violations[0] > 0 or not isfinite(excess):
        d.step *= 0.25
    else:
        d.step *= min(max(ratio, 0.05), 0.5)
    return d.line_trials < MAX_LINE_TRIALS


cdef void end_iteration(State* state, Descent* d) noexcept nogil:
    cdef size_t dim = state.dim, slot = (d.newest + 1) % d.max_pairs, j
    cdef bint visible = False
    cdef double nudge
    for j in range(dim):
        d.moves[slot * dim + j] = state.local.row[j] - d.origin[j]
        visible |= fabs(state.local.row[j] - d.origin[j]) > 0.01 * fabs(d.near[j])
    memcpy(d.changes + slot * dim, d.gradient, dim * sizeof(double))
    d.moved = visible and d.value - state.local.score.value > 4 * DBL_EPSILON * fabs(d.value)
    if d.moved:
        d.stalls = 0
    elif d.central and d.pairs == 0:
        d.stalls = MAX_STALLS
    elif d.central:
        d.stalls, d.pairs = MAX_STALLS - 1, 0
    else:
        d.stalls = 1
    d.iterations += 1
    state.local.resolution = 0
    for j in range(dim):
        nudge = 1e-9 * scale_at(state, state.local.row, j)
        state.local.resolution += fabs(d.curvature[j]) * nudge * nudge
    state.local.done = d.stalls == MAX_STALLS or state.evaluations >= state.local.stop_at
    state.local.descending = not state.local.done
    begin_iteration(state, d)


cdef bint accept_descent(State* state) noexcept nogil:
    cdef Descent* d = <Descent*>state.local.descent
    if d.on_line:
        if state.batch_size and continue_line(state, d):
            return False
    else:
        note_differences(state, d, state.batch_size)
        if d.next_difference < differences_due(state, d) or begin_line(state, d):
            return False
    end_iteration(state, d)
    return True


cdef void store_descent(State* state, Archive* archive) noexcept nogil:
    cdef Descent* d = <Descent*>state.local.descent
    cdef size_t dim = state.dim
    archive.group = "descent"
    store_coordinates(state, archive, "origin", d.origin)
    store_any(archive, "value", &d.value, 1)
    store_any(archive, "gradient", d.gradient, dim)
    store_any(archive, "curvature", d.curvature, dim)
    store_any(archive, "near", d.near, dim)
    store_any(archive, "far", d.far, dim)
    store_any(archive, "near_slope", d.near_slope, dim)
    store_any(archive, "far_slope", d.far_slope, dim)
    d.central = stored_flag(archive, "central", d.central)
    d.next_difference = stored_whole(archive, "next_difference", d.next_difference, 0, 2 * dim)
    store_any(archive, "moves", d.moves, d.max_pairs * dim)
    store_any(archive, "changes", d.changes, d.max_pairs * dim)
    store_any(archive, "inverse_products", d.inverse_products, d.max_pairs)
    d.pairs = stored_whole(archive, "pairs", d.pairs, 0, d.max_pairs - 1)
    d.newest = stored_whole(archive, "newest", d.newest, 0, d.max_pairs - 1)
    d.moved = stored_flag(archive, "moved", d.moved)
    store_any(archive, "direction", d.direction, dim)
    d.on_line = stored_flag(archive, "on_line", d.on_line)
    store_any(archive, "slope", &d.slope, 1)
    store_any(archive, "step", &d.step, 1)
    store_any(archive, "best_step", &d.best_step, 1)
    d.line_trials = stored_whole(archive, "line_trials", d.line_trials, 0, MAX_LINE_TRIALS)
    d.last_trial = stored_flag(archive, "last_trial", d.last_trial)
    d.iterations = stored_count(archive, "iterations", d.iterations)
    d.stalls = stored_whole(archive, "stalls", d.stalls, 0, MAX_STALLS)
