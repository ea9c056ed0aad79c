"""A descent, then CMA-ES for the kinks and narrow valleys that stop one, then a last descent."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from ..base.archive cimport Archive, stored_whole
from ..operators.spread cimport extent_of, width_of
from ..run.state cimport CONVERGED, LocalSearch, State
from .cmaes cimport cmaes, usual_offspring
from .descent cimport descent
from .search cimport sample_with, start_from


cdef enum:
    DESCENDING
    ADAPTING
    SETTLING


cdef enum:
    # In gradients' worth of evaluations.
    DESCENT = 200
    STRATEGY = 3000


cdef inline LocalSearch search_of(const State* state) noexcept nogil:
    return cmaes() if state.polish.stage == ADAPTING else descent(state)


cdef bint begin_stage(State* state, int stage) noexcept nogil:
    cdef int64_t gradient = state.dim + 2, left = state.max_evals - state.evaluations
    cdef int64_t allowance = max(min(left // 10, STRATEGY * gradient), DESCENT * gradient)
    cdef double width
    cdef size_t j
    state.polish.stage = stage
    if stage == ADAPTING:
        if state.local.cmaes == NULL or state.polish.ending == CONVERGED:
            return False
        for j in range(state.dim):
            width = width_of(state, j)
            state.local.spread[j] = min(max(0.3 * extent_of(state, j, INFINITY), 1e-3 * width),
                                        0.1 * width)
        sample_with(state, usual_offspring(state.dim), 1, 1e-11)
        allowance = min(left, STRATEGY * gradient)
    start_from(state, state.local.row, state.local.score, allowance)
    return search_of(state).start(state)


cdef bint start(State* state) noexcept nogil:
    return begin_stage(state, DESCENDING) or begin_stage(state, ADAPTING)


cdef void propose(State* state) noexcept nogil:
    search_of(state).propose(state)


cdef bint accept(State* state) noexcept nogil:
    if not search_of(state).accept(state):
        return False
    if state.local.done and state.polish.stage != SETTLING:
        state.local.done = not begin_stage(state, state.polish.stage + 1)
    return True


cdef void store(State* state, Archive* archive) noexcept nogil:
    archive.group = "polish"
    state.polish.stage = stored_whole(archive, "stage", state.polish.stage, DESCENDING, SETTLING)
    search_of(state).store(state, archive)


cdef LocalSearch finish() noexcept nogil:
    return LocalSearch(start, propose, accept, store)
