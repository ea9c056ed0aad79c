"""When a run polishes, and with what."""

from libc.math cimport isfinite
from libc.stdint cimport INT64_MAX, int64_t

from ..relaxation cimport tighten
from ..selection cimport beats
from ..settings cimport BUILT_IN_POLISH, CALLERS_POLISH, NO_POLISH
from ..space cimport encode_point, list_points
from ..state cimport AWAITING_POLISH, RUNNING, State, Status, offer
from .descent cimport accept_descent, begin_descent, propose_descent
from .search cimport start_from


cdef enum:
    # In gradients' worth of evaluations.
    RESERVE = 200
    ALLOWANCE = 2000


cdef void plan_polish(State* state) noexcept nogil:
    cdef int64_t reserve = min(state.max_evals // 5, RESERVE * <int64_t>(state.dim + 2))
    state.polish.due_at = state.max_evals - reserve


cdef bint begin_polish(State* state, Status ending) noexcept nogil:
    cdef int polish = state.settings.polish
    if polish == NO_POLISH or state.dim == 0:
        return False
    if polish == BUILT_IN_POLISH and state.variant.restarts:
        return False
    if ending == RUNNING and state.evaluations + <int64_t>state.size <= state.polish.due_at:
        return False
    tighten(state, 1)
    if not (isfinite(state.best.value) and beats(state.best, state.polish.polished)):
        return False
    state.polish.due_at, state.polish.ending = INT64_MAX, ending
    start_from(state, state.best_row, state.best, ALLOWANCE * (state.dim + 2))
    state.local.done = False
    return polish == CALLERS_POLISH or begin_descent(state)


cdef void propose_polish(State* state) noexcept nogil:
    if state.settings.polish == BUILT_IN_POLISH:
        propose_descent(state)
    else:
        offer(state, state.trials, 0)
        state.status = AWAITING_POLISH


cdef void offer_callers_point(State* state, const double* point) noexcept nogil:
    state.local.done = point == NULL
    if point:
        encode_point(state, point, state.trials.rows[0])
        offer(state, state.trials, 1)
        list_points(state)


cdef bint accept_polish(State* state) noexcept nogil:
    if state.settings.polish == BUILT_IN_POLISH:
        accept_descent(state)
    return state.local.done


cdef Status end_polish(State* state) noexcept nogil:
    state.polish.polished = state.best
    return state.polish.ending
