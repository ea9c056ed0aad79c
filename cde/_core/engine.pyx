"""Batches, counts and stopping, the same for every variant."""

from libc.math cimport INFINITY, NAN, isnan
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from .agreement cimport is_settled
from .allocation cimport allocate_state
from .clock cimport seconds
from .convergence cimport COLLAPSED, SATISFIED, Verdict, judge_population
from .errors cimport OK, Error, ErrorCode
from .history cimport note_generation
from .local.polish cimport (
    accept_polish, begin_polish, end_polish, offer_callers_point, plan_polish, propose_polish,
)
from .local.probe cimport accept_probe, begin_probe, propose_probe
from .problem cimport Problem
from .relaxation cimport RELAXED_SHARE, begin_relaxation, forgive, tighten
from .rng cimport seed_rng
from .sampling cimport fill_population
from .selection cimport beats, counted_violation, find_better, score_of, update_leader
from .settings cimport Settings
from .space cimport decode_rows, encode_point, point_of
from .state cimport (
    CONVERGED, EVOLVING, INFEASIBLE, INTERRUPTED, MAX_EVALS, MAX_GENERATIONS, NO_FINITE_VALUE,
    AWAITING_POLISH, POLISHING, PROBING, RUNNING, STALLED, STARTING, TARGET, Convergence, Points,
    State, Status, offer, points_from, set_all,
)
from .variants.sweep cimport share_spent


cdef inline size_t first_population_size(const State* state) noexcept nogil:
    if state.variant.samples_spares and state.dim:
        return state.size * (1 + state.variant.spare_members)
    return state.size


cdef inline size_t evaluations_left(const State* state) noexcept nogil:
    return min(state.max_evals - state.evaluations, <int64_t>1 << 31)


cdef void keep_best(State* state, const Points* points, size_t i) noexcept nogil:
    state.best = score_of(points, i)
    memcpy(state.best_row, points.rows[i], state.stride * sizeof(double))
    state.improved_at = state.generations + (state.phase == EVOLVING)


cdef Py_ssize_t note_scores(State* state, const Points* points, size_t count) noexcept nogil:
    # Tracks the best point. Returns the first point to meet the target, if that is news; else -1.
    cdef double target = state.sign * state.settings.target
    cdef Py_ssize_t found, k
    if state.best.violation < 0:
        keep_best(state, points, 0)
    found = find_better(points, count, &state.best)
    if found >= 0:
        keep_best(state, points, found)
    if state.best.value <= target and state.evals_to_target < 0:
        for k in range(<Py_ssize_t>count):
            if points.values[k] <= target and points.violations[k] == 0:
                return k
    return -1


cdef void adopt_best(State* state) noexcept nogil:
    # A local search or an earlier episode may have found it outside the population.
    state.leader = 0
    update_leader(state, 0, state.size)
    if state.size and beats(state.best, score_of(&state.members, state.leader)):
        memcpy(state.members.rows[state.leader], state.best_row, state.stride * sizeof(double))
        state.members.values[state.leader] = state.best.value
        state.members.violations[state.leader] = state.best.violation


cdef void finish(State* state, Status reason) noexcept nogil:
    state.batch_size = state.told = 0
    tighten(state, 1)
    adopt_best(state)
    is_settled(state)  # brings the count of agreeing episodes up to date
    if reason == INTERRUPTED:
        state.status = INTERRUPTED
    elif state.evals_to_target >= 0:
        state.status = TARGET
    elif state.best.violation > 0:
        state.status = INFEASIBLE
    elif not state.best.value < INFINITY:
        state.status = NO_FINITE_VALUE
    else:
        state.status = reason


cdef bint accept_first_population(State* state, size_t count) noexcept nogil:
    cdef size_t evaluated = (state.batch.rows - state.members.rows) + count
    cdef size_t missing = first_population_size(state) - evaluated
    if evaluated < state.size:
        state.size = evaluated
        return False
    set_all(state.members.values + evaluated, missing, NAN)
    set_all(state.members.violations + evaluated, missing, INFINITY)
    if state.variant.start and state.dim:
        state.variant.start(state)
    update_leader(state, 0, state.size)
    return missing == 0


cdef bint accept_batch(State* state) noexcept nogil:
    # Returns whether the phase's step is complete: the first population, a generation, the probe
    # or the polish.
    if state.phase == STARTING:
        return accept_first_population(state, state.told)
    if state.phase == PROBING:
        return accept_probe(state, state.told)
    if state.phase == POLISHING:
        return accept_polish(state, state.told)
    if not state.variant.accept(state, state.told):
        return False
    state.generations += 1
    state.cursor = 0
    return True


cdef void propose_batch(State* state) noexcept nogil:
    if state.phase == PROBING:
        propose_probe(state, evaluations_left(state))
    elif state.phase == POLISHING:
        propose_polish(state, evaluations_left(state))
    else:
        state.variant.propose(state, evaluations_left(state))


cdef Status limit_reached(const State* state) noexcept nogil:
    # Comparisons with an unset limit are false.
    if state.generations - state.improved_at >= state.settings.patience:
        return STALLED
    if state.generations >= state.settings.max_generations:
        return MAX_GENERATIONS
    return RUNNING


cdef Status after_generation(State* state) noexcept nogil:
    note_generation(state)
    if state.dim and not state.variant.restarts:  # which relaxes each episode itself
        if state.phase == STARTING:
            begin_relaxation(state)
        tighten(state, share_spent(state) / RELAXED_SHARE)
    cdef Verdict verdict = judge_population(state)
    state.phase = EVOLVING
    if verdict == SATISFIED or state.dim == 0:
        return CONVERGED
    if verdict == COLLAPSED:
        state.phase = PROBING
        begin_probe(state)
        return RUNNING
    return limit_reached(state)


cdef Status after_probe(State* state) noexcept nogil:
    cdef Convergence* test = &state.convergence
    state.phase = EVOLVING
    adopt_best(state)
    if test.saw_change and not test.refuted:
        return CONVERGED
    if test.refuted and not state.variant.escapes_collapse:
        return STALLED
    test.resume_at = state.generations + max(state.generations // 4, 20)
    return limit_reached(state)


cdef Status after_step(State* state) noexcept nogil:
    cdef Status outcome
    if state.phase == POLISHING:
        state.phase = EVOLVING
        adopt_best(state)
        return end_polish(state)
    outcome = after_probe(state) if state.phase == PROBING else after_generation(state)
    if state.phase == EVOLVING and begin_polish(state, outcome):
        state.phase = POLISHING
        return RUNNING
    return outcome


cdef void publish_batch(State* state) noexcept nogil:
    cdef size_t k
    state.told = 0
    if state.space.offset:
        if state.phase != STARTING:
            decode_rows(state, state.batch.rows, state.batch_size)
        for k in range(state.batch_size):
            state.space.points[k] = point_of(state, state.batch.rows[k])


cdef void advance(State* state) noexcept nogil:
    # Goes on from a fully answered batch to the next one with points in it, or to the end.
    cdef Status outcome
    while state.status == RUNNING and state.told == state.batch_size:
        outcome = after_step(state) if accept_batch(state) else RUNNING
        if state.evaluations >= state.max_evals and outcome == RUNNING:
            outcome = CONVERGED if state.variant.restarts and is_settled(state) else MAX_EVALS
            if state.phase == POLISHING and state.polish.ending != RUNNING:
                outcome = state.polish.ending
        if outcome != RUNNING or (state.evals_to_target >= 0 and state.settings.stop_at_target):
            finish(state, outcome)
        else:
            propose_batch(state)
        publish_batch(state)


cdef ErrorCode start_run(
    const Settings* settings, const Problem* problem, State** out, Error* error
) noexcept nogil:
    cdef ErrorCode code = allocate_state(settings, problem, out, error)
    if code != OK:
        return code
    cdef State* state = out[0]
    seed_rng(&state.rng, settings.seed)
    state.sign = -1.0 if settings.maximize else 1.0
    state.best.value, state.best.violation = NAN, -1.0  # no point yet
    state.evals_to_target = -1
    state.history.spacing = 1
    plan_polish(state)
    state.deadline = INFINITY if isnan(settings.max_time) else seconds() + settings.max_time

    cdef size_t count = first_population_size(state)
    cdef size_t known = fill_population(state, problem, count)
    memcpy(state.best_row, state.members.rows[0], state.stride * sizeof(double))
    if known and note_scores(state, &state.members, known) >= 0:
        state.evals_to_target = 0
    offer(state, points_from(&state.members, known), min(count - known, evaluations_left(state)))
    publish_batch(state)
    advance(state)
    return OK


cdef size_t ask(State* state, double*** rows) noexcept nogil:
    rows[0] = (state.space.points if state.space.offset else state.batch.rows) + state.told
    return state.batch_size - state.told


cdef void tell(
    State* state, const double* values, const double* violations, size_t count
) noexcept nogil:
    if count == 0:
        return
    cdef Points answered = points_from(&state.batch, state.told)
    cdef double sign = state.sign
    cdef int64_t nan_count = 0
    cdef size_t k
    for k in range(count):
        nan_count += values[k] != values[k]
        answered.values[k] = sign * values[k]
    set_all(answered.violations, count, 0.0)
    if violations:
        for k in range(count):
            answered.violations[k] = counted_violation(violations[k])

    cdef Py_ssize_t on_target = note_scores(state, &answered, count)
    if on_target >= 0:
        state.evals_to_target = state.evaluations + on_target + 1
    if state.relaxation.slack > 0:
        forgive(answered.violations, count, state.relaxation.slack)
    state.nan_count += nan_count
    state.evaluations += count
    state.told += count
    advance(state)


cdef void replace_point(State* state, size_t skip, const double* point) noexcept nogil:
    encode_point(state, point, state.batch.rows[state.told + skip])


cdef void stop_run(State* state, Status reason) noexcept nogil:
    if state.status != RUNNING and state.status != AWAITING_POLISH:
        return
    if state.told or state.phase == STARTING:
        accept_batch(state)
    finish(state, reason)


cdef void resume_polish(State* state, const double* point) noexcept nogil:
    if state.status == AWAITING_POLISH:
        state.status = RUNNING
        offer_callers_point(state, point)
        advance(state)
