"""L-BFGS (Nocedal 1980) on finite differences, projected on the box. Integers stay fixed.

Central differences also give each variable's curvature. That scales the first matrix, sizes the
steps, and corrects the forward differences of the iterations between, which cost half as much.
Where the values are rough, the steps grow until the curvature stands out from the noise.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isfinite
from libc.stdint cimport int64_t
from libc.string cimport memset

from ..base.algebra cimport copy_row, dot
from ..base.archive cimport Archive, has_field, store_any, stored_count, stored_flag, stored_whole
from ..base.lanes cimport (
    WIDTH, at_most, choose, clamp, equal, greater, is_finite, is_within, lane_bits, less, lesser,
    load, magnitude, mask, root, splat, store, vec, vectors_for,
)
from ..base.mathx cimport scalar_root
from ..operators.spread cimport is_integer, scale_at, width_of
from ..run.state cimport Layout, LocalSearch, State, offer, take, take_doubles
from ..run.storage cimport store_coordinates
from .gauge cimport gauge
from .hessian cimport Hessian, add_pair, lay_out_hessian, newton_step, store_hessian
from .search cimport keep_if_better


cdef enum:
    CENTRAL_EVERY = 10  # iterations
    MAX_LINE_TRIALS = 14
    EXTENSION = 50  # gradients, each time that a descent which still gains runs out of them
    MAX_STALLS = 3  # in a row: the first brings central differences, the second a fresh matrix


cdef struct Lbfgs:
    double* widths  # of the box; 0 for an integer
    double* origin  # of this iteration
    double value
    double* gradient
    double* curvature
    double* near  # the offsets of each variable's two differences, and the rises in value there
    double* far
    double* near_rise
    double* far_rise
    bint central
    size_t next_difference

    Hessian hessian
    bint moved  # in the last iteration, by `move`
    double* move
    double* change  # these two are working space
    double* diagonal

    double* direction
    bint on_line
    double slope
    double step
    double best_step
    size_t line_trials
    bint last_trial
    size_t iterations
    size_t stalls
    int64_t stalled_at  # a count of evaluations

    bint gauging
    double noise  # at a value of this size; 0 if there is only rounding
    double gauged_size
    bint noise_is_absolute
    bint is_freshly_gauged  # nothing has been gained since


cdef void lay_out_lbfgs(State* state, Layout* layout) noexcept nogil:
    cdef size_t dim = state.dim
    cdef Lbfgs d
    memset(&d, 0, sizeof(Lbfgs))
    state.local.lbfgs = take(layout, 1, sizeof(Lbfgs))
    d.widths, d.origin = take_doubles(layout, dim), take_doubles(layout, dim)
    d.gradient, d.curvature = take_doubles(layout, dim), take_doubles(layout, dim)
    d.near, d.near_rise = take_doubles(layout, dim), take_doubles(layout, dim)
    d.far, d.far_rise = take_doubles(layout, dim), take_doubles(layout, dim)
    d.move, d.change = take_doubles(layout, dim), take_doubles(layout, dim)
    d.diagonal, d.direction = take_doubles(layout, dim), take_doubles(layout, dim)
    lay_out_hessian(&d.hessian, layout, dim)
    if state.local.lbfgs:
        (<Lbfgs*>state.local.lbfgs)[0] = d


cdef void measure_box(const State* state, Lbfgs* d) noexcept nogil:
    cdef size_t j
    for j in range(state.dim):
        d.widths[j] = 0.0 if is_integer(state, j) else width_of(state, j)


cdef inline double noise_at(const Lbfgs* d, double value) noexcept nogil:
    if d.noise == 0 or d.noise_is_absolute:
        return d.noise
    return d.noise * (fabs(value) / d.gauged_size)


cdef inline vec rough_step(const Lbfgs* d, size_t j) noexcept nogil:
    cdef vec width = load(d.widths + j), curvature = magnitude(load(d.curvature + j))
    cdef double noise = noise_at(d, d.value)
    cdef double first = min(scalar_root(noise / fabs(d.value)), 0.01)
    return choose(equal(curvature, splat(0.0)), first * width,
                  lesser(root(splat(200 * noise) / curvature), 0.1 * width))


cdef inline vec difference_step(const Lbfgs* d, size_t j) noexcept nogil:
    cdef vec size = magnitude(load(d.origin + j)), width = load(d.widths + j)
    cdef vec curvature = load(d.curvature + j), reach = root(magnitude(splat(d.value) / curvature))
    # Large enough that the curvature moves the value by about a thousand roundings.
    cdef vec step = choose(equal(curvature, splat(0.0)), 1e-5 * greater(size, 1e-3 * width),
                           root(1e3 * DBL_EPSILON * reach) * root(reach + size))
    step = greater(lesser(step, 1e-4 * width),
                   greater(1e-14 * size, 1e-16 * lesser(width, splat(1.0))))
    if d.noise > 0:
        step = greater(rough_step(d, j), step)
    return lesser(step, 0.25 * width)


cdef void begin_iteration(State* state, Lbfgs* d) noexcept nogil:
    cdef vec x, step, near, far, high
    cdef size_t block, j
    copy_row(d.origin, state.local.row, state.dim)
    d.value = state.local.score.value
    d.central = d.stalls > 0 or d.noise > 0 or d.iterations % CENTRAL_EVERY == 0
    d.on_line, d.next_difference = False, 0
    for block in range(vectors_for(state.dim)):
        j = block * WIDTH
        x, step, high = load(d.origin + j), difference_step(d, j), load(state.high + j)
        near = choose(at_most(x + step, high), x + step, x - step)
        far = x - (near - x)
        far = choose(is_within(far, load(state.low + j), high), far, near + (near - x))
        store(d.near + j, near - x)
        store(d.far + j, far - x)


cdef void begin_gauging(State* state, Lbfgs* d) noexcept nogil:
    state.gauge.is_thorough = False
    d.gauging = gauge().start(state)


cdef void end_gauging(State* state, Lbfgs* d) noexcept nogil:
    # Noise is taken to follow the value's size, unless two measures say that it stays.
    cdef double size = fabs(state.local.score.value), noise = state.gauge.noise
    cdef double shrunk = size / d.gauged_size, kept = noise / d.noise
    if d.noise > 0 and not 0.25 <= shrunk <= 4:
        d.noise_is_absolute = (kept * kept > shrunk) == (shrunk < 1)
    # Sums that cancel are rough below this, and lose more by longer steps than they gain.
    d.noise = noise if noise > 1e-10 * size > 0 else 0.0
    d.gauging, d.gauged_size, d.is_freshly_gauged = False, size, True
    state.local.done = False
    begin_iteration(state, d)


cdef bint start(State* state) noexcept nogil:
    cdef Lbfgs* d = <Lbfgs*>state.local.lbfgs
    cdef size_t j
    state.local.done = True
    if state.local.score.violation > 0 or not isfinite(state.local.score.value):
        return False
    d.hessian.pairs = d.iterations = d.stalls = 0
    d.moved = d.noise_is_absolute = False
    d.noise, d.stalled_at = 0, 0
    memset(d.curvature, 0, state.dim * sizeof(double))
    measure_box(state, d)
    begin_iteration(state, d)
    for j in range(state.dim):
        state.local.done &= d.near[j] == 0
    state.local.descending = not state.local.done
    if state.local.descending:
        begin_gauging(state, d)
    return state.local.descending


cdef inline size_t differences_due(const State* state, const Lbfgs* d) noexcept nogil:
    return 2 * state.dim if d.central else state.dim


cdef bint place_on_line(State* state, const Lbfgs* d) noexcept nogil:
    # Returns whether the point differs from the best so far.
    cdef unsigned differs = 0
    cdef size_t block, j
    cdef vec x
    for block in range(vectors_for(state.dim)):
        j = block * WIDTH
        x = clamp(load(d.origin + j) + d.step * load(d.direction + j), load(state.low + j),
                  load(state.high + j))
        differs |= lane_bits(~equal(x, load(state.local.row + j)))
        store(state.trials.rows[0] + j, x)
    return differs != 0


cdef void propose(State* state) noexcept nogil:
    cdef Lbfgs* d = <Lbfgs*>state.local.lbfgs
    cdef size_t dim = state.dim, count = 0, k, j
    cdef double offset, x
    cdef double* row
    if d.gauging:
        gauge().propose(state)
        return
    if d.on_line:
        offer(state, state.trials, place_on_line(state, d))
        return
    for k in range(d.next_difference, differences_due(state, d)):
        j = k if k < dim else k - dim
        offset = (d.near if k < dim else d.far)[j]
        if offset != 0 and count < state.trial_capacity:
            row, x = state.trials.rows[count], d.origin[j] + offset
            copy_row(row, d.origin, dim)
            row[j] = min(x, state.high[j]) if x >= state.low[j] else state.low[j]
            count += 1
    offer(state, state.trials, count)


cdef void note_differences(State* state, Lbfgs* d, size_t count) noexcept nogil:
    cdef size_t dim = state.dim, due = differences_due(state, d), used = 0, k = d.next_difference, j
    while k < due:
        j = k if k < dim else k - dim
        if (d.near if k < dim else d.far)[j] != 0:
            if used == count:
                break
            (d.near_rise if k < dim else d.far_rise)[j] = state.trials.values[used] - d.value
            used += 1
        k += 1
    d.next_difference = k


cdef inline vec slope_over(vec rise, vec offset) noexcept nogil:
    return choose(equal(offset, splat(0.0)), splat(0.0), rise / offset)


cdef inline vec estimate_slope(const State* state, Lbfgs* d, size_t j) noexcept nogil:
    # It is 0, which holds the variable still, if it is unknown or leads out of the box.
    cdef vec near = load(d.near + j), far = load(d.far + j), zero = splat(0.0)
    cdef vec slope = slope_over(load(d.near_rise + j), near), far_slope = zero, bend
    if d.central:
        far_slope = slope_over(load(d.far_rise + j), far)
        bend = 2.0 * (slope - far_slope) / (near - far)
        if d.noise > 0:  # a curvature that the noise hides calls for a longer step
            bend = greater(magnitude(bend), splat(2 * noise_at(d, d.value)) / (near * near))
        store(d.curvature + j, choose(is_finite(bend), bend, zero))
    slope = slope - 0.5 * load(d.curvature + j) * near
    slope = choose(is_finite(slope), slope, choose(is_finite(far_slope), far_slope, zero))
    cdef vec x = load(d.origin + j)
    cdef mask outward = ((less(zero, slope) & at_most(x, load(state.low + j)))
                         | (less(slope, zero) & at_most(load(state.high + j), x)))
    return choose(outward, zero, slope)


cdef inline mask is_held(const State* state, const Lbfgs* d, size_t j) noexcept nogil:
    cdef vec x = load(d.origin + j), zero = splat(0.0)
    return equal(load(d.gradient + j), zero) & (
        equal(load(d.near + j), zero) | at_most(x, load(state.low + j))
        | at_most(load(state.high + j), x)
    )


cdef void update_model(const State* state, Lbfgs* d) noexcept nogil:
    cdef vec before, slope, bend, zero = splat(0.0)
    cdef size_t block, j
    cdef mask held
    for block in range(vectors_for(state.dim)):
        j = block * WIDTH
        before, slope = load(d.gradient + j), estimate_slope(state, d, j)
        store(d.gradient + j, slope)
        held = is_held(state, d, j)
        store(d.change + j, choose(held, zero, slope - before))
        # One over the curvature, but no more than a step across the box needs.
        bend = greater(magnitude(slope) / load(d.widths + j), magnitude(load(d.curvature + j)))
        store(d.diagonal + j, choose(less(zero, bend) & ~held, splat(1.0) / bend, zero))
    if d.moved:
        add_pair(&d.hessian, d.move, d.change)


cdef void choose_direction(const State* state, Lbfgs* d) noexcept nogil:
    cdef size_t block, j
    newton_step(&d.hessian, d.gradient, d.diagonal, d.direction)
    for block in range(vectors_for(state.dim)):
        j = block * WIDTH
        store(d.direction + j, choose(is_held(state, d, j), splat(0.0), load(d.direction + j)))
    d.slope = dot(d.direction, d.gradient, state.dim)


cdef bint begin_line(State* state, Lbfgs* d) noexcept nogil:
    update_model(state, d)
    choose_direction(state, d)
    if d.hessian.pairs and not -INFINITY < d.slope < 0:
        d.hessian.pairs = 0
        choose_direction(state, d)
    d.step, d.best_step, d.line_trials, d.last_trial = 1.0, 0.0, 0, False
    d.on_line = -INFINITY < d.slope < 0
    return d.on_line


cdef bint continue_line(State* state, Lbfgs* d) noexcept nogil:
    # A gradient costs many evaluations, so a few more for a nearly exact step are well spent.
    cdef double excess = state.trials.values[0] - d.value - d.slope * d.step
    cdef double ratio = -0.5 * d.slope * d.step / excess if excess > 0 else INFINITY  # a parabola's
    d.line_trials += 1
    if keep_if_better(state, 0, 1):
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
    return d.line_trials < MAX_LINE_TRIALS and -d.slope * d.step >= noise_at(d, d.value)


cdef bint is_worth_extending(const State* state, const Lbfgs* d) noexcept nogil:
    # It leads the run and is not crawling along a kink, and CMA-ES could not afford to take over.
    cdef double lead = state.local.score.value - state.best.value
    cdef double left = state.max_evals - state.evaluations
    return (d.moved and state.evaluations - d.stalled_at > EXTENSION * <int64_t>(state.dim + 2)
            and lead <= d.value - state.local.score.value
            and (state.local.cmaes == NULL or left < 20.0 * state.dim * state.dim))


cdef void end_iteration(State* state, Lbfgs* d) noexcept nogil:
    cdef size_t dim = state.dim, block, j
    cdef unsigned visible = 0
    cdef double resolution = 0, nudge
    cdef vec move
    for block in range(vectors_for(dim)):
        j = block * WIDTH
        move = load(state.local.row + j) - load(d.origin + j)
        visible |= lane_bits(less(0.01 * magnitude(load(d.near + j)), magnitude(move)))
        store(d.move + j, move)
    d.moved = visible != 0 and d.value - state.local.score.value > (
        4 * DBL_EPSILON * fabs(d.value) + 2 * noise_at(d, d.value)
    )
    if d.moved:
        d.stalls, d.is_freshly_gauged = 0, False
    elif d.central and d.hessian.pairs == 0:
        d.stalls = MAX_STALLS
    elif d.central:
        d.stalls, d.hessian.pairs = MAX_STALLS - 1, 0
    else:
        d.stalls = 1
    d.iterations += 1
    if d.stalls > 1:
        d.stalled_at = state.evaluations
    if state.evaluations >= state.local.stop_at and is_worth_extending(state, d):
        state.local.stop_at = state.evaluations + EXTENSION * (dim + 2)
    state.local.done = d.stalls == MAX_STALLS or state.evaluations >= state.local.stop_at
    state.local.descending = not state.local.done
    for j in range(dim):
        nudge = 1e-9 * scale_at(state, state.local.row, j)
        resolution += fabs(d.curvature[j]) * nudge * nudge
    state.local.resolution = resolution
    begin_iteration(state, d)
    if d.noise > 0 and not (state.local.done or d.is_freshly_gauged and not d.moved) and (
        d.stalls or fabs(d.value) < 0.01 * d.gauged_size
    ):
        begin_gauging(state, d)


cdef bint accept(State* state) noexcept nogil:
    cdef Lbfgs* d = <Lbfgs*>state.local.lbfgs
    if d.gauging:
        if gauge().accept(state):
            end_gauging(state, d)
        return False
    if d.on_line:
        if state.batch_size and continue_line(state, d):
            return False
    else:
        note_differences(state, d, state.batch_size)
        if d.next_difference < differences_due(state, d) or begin_line(state, d):
            return False
    end_iteration(state, d)
    return True


cdef void store_search(State* state, Archive* archive) noexcept nogil:
    cdef Lbfgs* d = <Lbfgs*>state.local.lbfgs
    cdef size_t dim = state.dim
    archive.group = "descent"
    measure_box(state, d)
    store_coordinates(state, archive, "origin", d.origin)
    store_any(archive, "value", &d.value, 1)
    store_any(archive, "gradient", d.gradient, dim)
    store_any(archive, "curvature", d.curvature, dim)
    store_any(archive, "near", d.near, dim)
    store_any(archive, "far", d.far, dim)
    store_any(archive, "near_rise", d.near_rise, dim)
    store_any(archive, "far_rise", d.far_rise, dim)
    d.central = stored_flag(archive, "central", d.central)
    d.next_difference = stored_whole(archive, "next_difference", d.next_difference, 0, 2 * dim)
    store_hessian(&d.hessian, archive)
    d.moved = stored_flag(archive, "moved", d.moved)
    store_any(archive, "move", d.move, dim)
    store_any(archive, "direction", d.direction, dim)
    d.on_line = stored_flag(archive, "on_line", d.on_line)
    store_any(archive, "slope", &d.slope, 1)
    store_any(archive, "step", &d.step, 1)
    store_any(archive, "best_step", &d.best_step, 1)
    d.line_trials = stored_whole(archive, "line_trials", d.line_trials, 0, MAX_LINE_TRIALS)
    d.last_trial = stored_flag(archive, "last_trial", d.last_trial)
    d.iterations = stored_count(archive, "iterations", d.iterations)
    d.stalls = stored_whole(archive, "stalls", d.stalls, 0, MAX_STALLS)
    if has_field(archive, "noise"):
        d.stalled_at = stored_count(archive, "stalled_at", d.stalled_at)
        d.gauging = stored_flag(archive, "gauging", d.gauging)
        store_any(archive, "noise", &d.noise, 1)
        store_any(archive, "gauged_size", &d.gauged_size, 1)
        d.noise_is_absolute = stored_flag(archive, "noise_is_absolute", d.noise_is_absolute)
        d.is_freshly_gauged = stored_flag(archive, "is_freshly_gauged", d.is_freshly_gauged)


cdef LocalSearch lbfgs() noexcept nogil:
    return LocalSearch(start, propose, accept, store_search)
