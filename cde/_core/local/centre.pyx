"""Tries the centre of the box: on average the nearest point to a minimum, and often a guess."""

from ..operators.spread cimport width_of
from ..run.state cimport LocalSearch, State, offer
from .search cimport keep_if_better


cdef bint start(State* state) noexcept nogil:
    return True


cdef void propose(State* state) noexcept nogil:
    cdef size_t j
    for j in range(state.dim):
        state.trials.rows[0][j] = state.low[j] + 0.5 * width_of(state, j)
    offer(state, state.trials, 1)


cdef bint accept(State* state) noexcept nogil:
    keep_if_better(state, 0, 1)
    state.local.done = True
    return True


cdef LocalSearch centre() noexcept nogil:
    return LocalSearch(start, propose, accept, NULL)
