"""Pauses the run for the caller's trials, and takes them in."""

from ..operators.repair cimport repair_trial
from ..run.state cimport AWAITING_CALLER, State, offer
from .sweep cimport offer_sweep


cdef void await_trials(State* state) noexcept nogil:
    offer(state, state.trials, 0)
    state.status = AWAITING_CALLER


cdef void offer_trials(State* state, const double* trials) noexcept nogil:
    cdef size_t dim = state.dim, i, j
    cdef bint is_inside
    for i in range(state.size):
        is_inside = True
        for j in range(dim):
            state.trials.rows[i][j] = trials[i * dim + j]
            is_inside &= state.low[j] <= trials[i * dim + j] <= state.high[j]
        if not is_inside:
            state.out_of_bounds += 1
            repair_trial(state, i, state.settings.repair)
    offer_sweep(state)
