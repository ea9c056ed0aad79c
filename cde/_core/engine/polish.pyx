"""When a run polishes, and with what."""

from libc.math cimport isfinite, isnan
from libc.stdint cimport INT64_MAX, int64_t

from ..local.descent cimport descent
from ..local.estimate cimport estimate
from ..local.finish cimport finish
from ..local.search cimport start_from
from ..operators.relaxation cimport tighten
from ..operators.selection cimport beats
from ..run.settings cimport BUILT_IN_POLISH, CALLERS_POLISH, METHODS_POLISH, NO_POLISH
from ..run.space cimport encode_point, list_points
from ..run.state cimport AWAITING_CALLER, RUNNING, LocalSearch, State, Status, offer


cdef enum:
    # In gradients' worth of evaluations.
    RESERVE = 200
    ALLOWANCE = 2000


cdef bint start_callers(State* state) noexcept nogil:
    state.local.done = False
    return True


cdef void await_caller(State* state) noexcept nogil:
    offer(state, state.trials, 0)
    state.status = AWAITING_CALLER


cdef bint accept_callers(State* state) noexcept nogil:
    return True


cdef LocalSearch polish_search(const State* state) noexcept nogil:
    if state.settings.polish == CALLERS_POLISH and not state.settings.noisy:
        return LocalSearch(start_callers, await_caller, accept_callers, NULL)
    if state.settings.noisy:
        return estimate()
    return finish() if state.method.finishes else descent(state)


cdef int polish_in_force(const State* state) noexcept nogil:
    # A limit on the generations asks for the method's own, as the papers' experiments do.
    if state.settings.polish != METHODS_POLISH:
        return state.settings.polish
    return state.method.finishes and isnan(state.settings.max_generations)


cdef inline int64_t usual_reserve(const State* state) noexcept nogil:
    return min(state.max_evals // 5, RESERVE * <int64_t>(state.dim + 2))


cdef void plan_polish(State* state) noexcept nogil:
    cdef int64_t reserve = usual_reserve(state)
    if state.method.finishes and state.settings.polish != CALLERS_POLISH:
        reserve = state.max_evals // 3
    if state.settings.noisy:
        reserve = state.max_evals - state.evaluations
        reserve = max(<int64_t>(0.6 * reserve), min(reserve, 2))
    state.polish.due_at = state.max_evals - reserve


cdef bint begin_estimate(State* state, Status ending) noexcept nogil:
    # A search that ended by itself gets as much again.
    cdef int64_t allowance = state.max_evals - state.evaluations
    if ending != RUNNING:
        allowance = min(allowance, max(state.evaluations, 100))
    elif state.evaluations + <int64_t>state.size <= state.polish.due_at:
        return False
    if not isfinite(state.best.value) or state.best.violation > 0 or not isnan(state.best_error):
        return False
    tighten(state, 1)
    state.polish.ending, state.search = ending, estimate()
    start_from(state, state.best_row, state.best, allowance)
    return state.search.start(state)


cdef bint begin_polish(State* state, Status ending) noexcept nogil:
    cdef int polish = polish_in_force(state)
    if state.settings.noisy and state.dim:
        return begin_estimate(state, ending)
    if polish == NO_POLISH or state.dim == 0:
        return False
    if polish == BUILT_IN_POLISH and state.method.runs_local_searches:
        return False
    if ending == RUNNING and state.evaluations + <int64_t>state.size <= state.polish.due_at:
        return False
    tighten(state, 1)
    if not (isfinite(state.best.value) and beats(state.best, state.polish.polished)):
        return False
    state.polish.due_at, state.polish.ending = INT64_MAX, ending
    start_from(state, state.best_row, state.best, ALLOWANCE * (state.dim + 2))
    state.search = polish_search(state)
    return state.search.start(state)


cdef void offer_callers_point(State* state, const double* point) noexcept nogil:
    state.local.done = point == NULL
    if point:
        encode_point(state, point, state.trials.rows[0])
        offer(state, state.trials, 1)
        list_points(state)


cdef Status end_polish(State* state) noexcept nogil:
    # The search goes on with what a finish has left, and a new best point gets another.
    cdef int64_t last_call = state.max_evals - usual_reserve(state) // 4
    if state.method.finishes and state.evaluations < last_call:
        state.polish.due_at = last_call
    state.polish.polished = state.best
    return state.polish.ending
