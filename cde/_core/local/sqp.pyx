"""Sequential quadratic programming on finite differences. Integers stay fixed.

The iterates close in on a constraint from either side, so they aim a little inside it. A step that
a curved constraint spoils is bent back towards it (Mayne and Polak 1982).
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, copysign, fabs, isfinite, isnan
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from ..base.algebra cimport add_scaled, dot
from ..base.archive cimport (
    Archive, expect_field, store_any, stored_count, stored_flag, stored_whole,
)
from ..base.mathx cimport scalar_power
from ..operators.selection cimport beats, score_of
from ..operators.violation cimport SKIPPED, is_skipped, plain_sum
from ..run.space cimport outputs_of
from ..run.state cimport Layout, LocalSearch, Score, State, offer, take, take_doubles
from .gauge cimport gauge
from .jacobian cimport (
    accept_differences, begin_differences, confined, propose_differences, step_between, unit_of,
)
from .search cimport keep_if_better
from .subproblem cimport (
    Model, adopt_step, aim_inside, lay_out_model, learn_curvature, merit_of, reset_curvature,
    solve_for_step, store_model,
)


cdef extern from *:
    # In widths of the box.
    const double MARGIN "1e-12"
    const double SHORT_STEP "1e-8"


cdef enum:
    GAUGING
    DIFFERENCING
    SEARCHING  # along the step
    RESTORING


cdef enum:
    MAX_LINE_TRIALS = 10
    MAX_RESTORATIONS = 6
    MENDING_STEPS = 3
    MAX_SHORT_STEPS = 5  # in a row, as along a kink, for a search that does not lead the run
    MAX_SETBACKS = 6  # iterations that come no nearer to constraints which the model cannot meet


cdef struct Sqp:
    Model model
    int stage
    bint only_mends
    double noise
    double violation  # of the origin
    double least_violation
    double* direction
    double* bend  # a trial is `step` directions and its square of bends from the origin
    double* move  # the last one
    double* shifted  # working space for the components' values
    double step
    double merit  # at the origin
    double slope
    bint has_moved  # by enough to learn from
    bint has_model
    size_t line_trials
    size_t corrections
    size_t restorations
    size_t setbacks
    int64_t short_steps


cdef void lay_out_sqp(State* state, Layout* layout) noexcept nogil:
    cdef Sqp q
    memset(&q, 0, sizeof(Sqp))
    state.local.sqp = take(layout, 1, sizeof(Sqp))
    lay_out_model(&q.model, state, layout)
    q.direction, q.bend = take_doubles(layout, state.dim), take_doubles(layout, state.dim)
    q.move = take_doubles(layout, state.dim)
    q.shifted = take_doubles(layout, max(state.dim, state.constraints.count))
    if state.local.sqp:
        (<Sqp*>state.local.sqp)[0] = q


cdef void move_origin(const State* state, Sqp* q, double* row, Score score) noexcept nogil:
    cdef size_t j
    for j in range(state.dim):
        q.move[j] = step_between(state, q.model.at.origin, row, j)
    memcpy(q.model.at.origin, row, state.stride * sizeof(double))
    q.model.at.value, q.violation = score.value, fabs(score.violation)


cdef bint differentiate(State* state, Sqp* q) noexcept nogil:
    q.stage = DIFFERENCING
    begin_differences(state, &q.model.at)
    return True


cdef bint begin(State* state, bint only_mends) noexcept nogil:
    cdef Sqp* q = <Sqp*>state.local.sqp
    cdef bint has_reals = False
    cdef size_t j
    for j in range(state.dim):
        has_reals |= unit_of(state, j) > 0
    state.local.done = True
    if not (has_reals and isfinite(state.local.score.value)) or (
        state.constraints.count and plain_sum(state, outputs_of(state, state.local.row), INFINITY)
        == INFINITY
    ):
        return False
    state.local.score.violation = fabs(state.local.score.violation)
    move_origin(state, q, state.local.row, state.local.score)
    memset(q.model.at.slopes, 0, (1 + state.space.outputs) * q.model.at.stride * sizeof(double))
    q.only_mends, q.least_violation = only_mends, q.violation
    q.model.at.is_fine = q.has_moved = q.has_model = state.local.done = False
    q.noise = q.model.at.roughness = 0
    q.restorations = q.setbacks = q.short_steps = q.model.active_count = 0
    differentiate(state, q)
    if not only_mends:
        state.gauge.is_thorough, state.local.descending, q.stage = False, True, GAUGING
        gauge().start(state)
    return True


cdef void end_gauging(State* state, Sqp* q) noexcept nogil:
    cdef double share = state.gauge.noise / fabs(q.model.at.value)
    state.local.is_rough = 1e-10 < share < INFINITY
    if state.local.is_rough:
        q.noise, q.model.at.is_fine = state.gauge.noise, True
        q.model.at.roughness = min(0.5 * scalar_power(share, 1 / 3.0), 0.02)
    state.local.done = False
    differentiate(state, q)


cdef inline double longest(const double* step, size_t dim) noexcept nogil:
    cdef double length = 0
    cdef size_t j
    for j in range(dim):
        length = max(length, fabs(step[j]))
    return length


cdef inline void go_straight(const State* state, Sqp* q, int stage) noexcept nogil:
    memset(q.bend, 0, state.dim * sizeof(double))
    q.stage, q.step, q.line_trials, q.corrections = stage, 1, 0, 0


# Each of the following returns whether the search goes on.


cdef bint restore(State* state, Sqp* q) noexcept nogil:
    # Each try aims further inside.
    if q.violation == 0 or q.restorations == (MENDING_STEPS if q.only_mends else MAX_RESTORATIONS):
        return False
    aim_inside(state, &q.model, MARGIN * scalar_power(20, q.restorations))
    q.restorations += 1
    go_straight(state, q, RESTORING)
    return solve_for_step(state, &q.model, outputs_of(state, q.model.at.origin), False,
                          q.direction) and (q.only_mends or not q.model.is_elastic)


cdef bint choose_step(State* state, Sqp* q) noexcept nogil:
    cdef Model* m = &q.model
    cdef const double* values = outputs_of(state, m.at.origin)
    aim_inside(state, m, MARGIN)
    if not solve_for_step(state, m, values, True, q.direction):
        return stall(state, q, True)
    q.slope = adopt_step(state, m, q.direction)
    q.merit = merit_of(state, m, m.at.value, values)
    go_straight(state, q, SEARCHING)
    return -q.slope > negligible(q) or stall(state, q, False)


cdef inline double negligible(const Sqp* q) noexcept nogil:
    return q.model.gain * (4 * DBL_EPSILON * fabs(q.model.at.value) + q.noise)


cdef bint stall(State* state, Sqp* q, bint has_failed) noexcept nogil:
    # First finer slopes, which a vertex does not need. Then a fresh matrix, if this one misled.
    cdef Model* m = &q.model
    q.has_moved = False
    if not m.at.is_fine and (has_failed or not m.is_vertex):
        m.at.is_fine = True
        return differentiate(state, q)
    if has_failed and not m.is_fresh:
        reset_curvature(state, m)
        return choose_step(state, q)
    return restore(state, q)


cdef bint correct(State* state, Sqp* q) noexcept nogil:
    # Solves again, with the components moved by what the linear model missed.
    cdef Model* m = &q.model
    cdef const double* before = outputs_of(state, m.at.origin)
    cdef const double* found = outputs_of(state, state.trials.rows[0])
    cdef Score score = score_of(&state.trials, 0)
    cdef size_t dim = state.dim, i
    if q.step < 1 or q.corrections == 2 or not state.constraints.count or score.violation == 0:
        return False
    q.corrections += 1
    for i in range(dim):
        q.move[i] = q.direction[i] + q.bend[i]
    for i in range(state.constraints.count):
        if not is_skipped(state, score):
            q.shifted[i] = found[i] - dot(m.at.slopes + (1 + i) * m.at.stride, q.move, dim)
        elif state.constraints.parts[i].is_kept and m.multipliers[i] != 0:
            # Only the sum is known, so each that is active may have all of it.
            q.shifted[i] = before[i] - copysign(1.2 * q.corrections * score.violation / SKIPPED,
                                                m.multipliers[i])
        else:
            q.shifted[i] = before[i]
        if isnan(q.shifted[i]):
            return False
    if not solve_for_step(state, m, q.shifted, True, q.move) or m.is_elastic:
        return False
    add_scaled(q.move, -1, q.direction, dim)
    if not 0 < dot(q.move, q.move, dim) < dot(q.direction, q.direction, dim):
        return False
    memcpy(q.bend, q.move, dim * sizeof(double))
    return True


cdef bint take_trial(State* state, Sqp* q) noexcept nogil:
    move_origin(state, q, state.trials.rows[0], score_of(&state.trials, 0))
    if q.violation < 0.9 * q.least_violation or q.violation == 0:
        q.least_violation, q.setbacks = q.violation, 0
    q.setbacks += q.model.is_elastic
    if q.setbacks >= MAX_SETBACKS:
        return False
    q.short_steps = q.short_steps + 1 if q.step < 0.5 else 0
    if state.evaluations >= state.local.stop_at or (
        q.short_steps >= MAX_SHORT_STEPS and beats(state.best, Score(q.model.at.value, 0))
    ):
        return restore(state, q)
    if longest(q.move, state.dim) < (0.01 * SHORT_STEP if q.model.at.is_fine else SHORT_STEP):
        return stall(state, q, q.step < 1e-3)
    q.has_moved = True
    return differentiate(state, q)


cdef bint search_on(State* state, Sqp* q) noexcept nogil:
    cdef double rise = merit_of(state, &q.model, state.trials.values[0],
                                outputs_of(state, state.trials.rows[0])) - q.merit
    cdef double excess = rise - q.slope * q.step
    if -INFINITY < rise <= 0.05 * q.slope * q.step:
        return take_trial(state, q)
    if correct(state, q):
        return True
    q.line_trials += 1
    q.step *= min(max(-0.5 * q.slope * q.step / excess, 0.1), 0.5) if isfinite(excess) else 0.3
    if q.line_trials < MAX_LINE_TRIALS and -q.slope * q.step > negligible(q):
        return True
    return stall(state, q, longest(q.direction, state.dim) > 100 * SHORT_STEP)


cdef bint advance(State* state, Sqp* q) noexcept nogil:
    if q.stage == SEARCHING:
        return search_on(state, q)
    if q.stage == RESTORING:
        if isfinite(state.trials.values[0]) and fabs(state.trials.violations[0]) < INFINITY:
            move_origin(state, q, state.trials.rows[0], score_of(&state.trials, 0))
        if not q.only_mends:
            return restore(state, q)
        return state.trials.violations[0] > 0 and q.restorations < MENDING_STEPS and (
            differentiate(state, q)
        )
    if q.only_mends:
        return restore(state, q)
    if not q.has_model:
        reset_curvature(state, &q.model)
    elif q.has_moved:
        learn_curvature(state, &q.model, q.move)
    q.has_model = True
    return choose_step(state, q)


cdef void propose(State* state) noexcept nogil:
    cdef Sqp* q = <Sqp*>state.local.sqp
    cdef double move
    cdef size_t j
    if q.stage == GAUGING:
        gauge().propose(state)
    elif q.stage == DIFFERENCING:
        propose_differences(state, &q.model.at)
    else:
        for j in range(state.dim):
            move = q.step * (q.direction[j] + q.step * q.bend[j]) * unit_of(state, j)
            state.trials.rows[0][j] = confined(state, j, q.model.at.origin[j] + move)
        offer(state, state.trials, 1)


cdef bint accept(State* state) noexcept nogil:
    cdef Sqp* q = <Sqp*>state.local.sqp
    if q.stage == GAUGING:
        if gauge().accept(state):
            end_gauging(state, q)
        return False
    keep_if_better(state, 0, state.batch_size)
    if q.stage == DIFFERENCING and not accept_differences(state, &q.model.at):
        return False
    cdef bint was_on_line = q.stage != DIFFERENCING
    state.local.done = not advance(state, q)
    state.local.descending = not (state.local.done or q.only_mends)
    state.local.is_bound = q.model.active_count > 0 or q.violation > 0
    return state.local.done or (was_on_line and q.stage == DIFFERENCING)


cdef void store(State* state, Archive* archive) noexcept nogil:
    cdef Sqp* q = <Sqp*>state.local.sqp
    archive.group = "sqp"
    expect_field(archive, "stage", q != NULL)
    if archive.failed:
        return
    q.stage = stored_whole(archive, "stage", q.stage, GAUGING, RESTORING)
    q.only_mends = stored_flag(archive, "only_mends", q.only_mends)
    store_any(archive, "noise", &q.noise, 1)
    store_any(archive, "violation", &q.violation, 1)
    store_any(archive, "least_violation", &q.least_violation, 1)
    store_any(archive, "direction", q.direction, state.dim)
    store_any(archive, "bend", q.bend, state.dim)
    store_any(archive, "move", q.move, state.dim)
    store_any(archive, "step", &q.step, 1)
    store_any(archive, "merit", &q.merit, 1)
    store_any(archive, "slope", &q.slope, 1)
    q.has_moved = stored_flag(archive, "has_moved", q.has_moved)
    q.has_model = stored_flag(archive, "has_model", q.has_model)
    q.line_trials = stored_whole(archive, "line_trials", q.line_trials, 0, MAX_LINE_TRIALS)
    q.corrections = stored_whole(archive, "corrections", q.corrections, 0, 2)
    q.restorations = stored_whole(archive, "restorations", q.restorations, 0,
                                  MENDING_STEPS if q.only_mends else MAX_RESTORATIONS)
    q.setbacks = stored_whole(archive, "setbacks", q.setbacks, 0, MAX_SETBACKS)
    q.short_steps = stored_count(archive, "short_steps", q.short_steps)
    store_model(state, &q.model, archive)


cdef bint start(State* state) noexcept nogil:
    return begin(state, False)


cdef bint start_mending(State* state) noexcept nogil:
    return begin(state, True)


cdef LocalSearch sqp() noexcept nogil:
    return LocalSearch(start, propose, accept, store)


cdef LocalSearch mending() noexcept nogil:
    return LocalSearch(start_mending, propose, accept, store)
