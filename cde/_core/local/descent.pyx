"""SQP, and then L-BFGS if no constraint is active, for its steps fit the curvature better."""

from ..base.archive cimport Archive, has_field, stored_flag
from ..run.state cimport LocalSearch, State
from .lbfgs cimport lbfgs
from .sqp cimport sqp


cdef inline LocalSearch search_of(const State* state) noexcept nogil:
    return sqp() if state.local.is_sequential else lbfgs()


cdef bint start(State* state) noexcept nogil:
    state.local.is_bound, state.local.is_sequential = False, sqp().start(state)
    return state.local.is_sequential or lbfgs().start(state)


cdef void propose(State* state) noexcept nogil:
    search_of(state).propose(state)


cdef bint accept(State* state) noexcept nogil:
    if not search_of(state).accept(state):
        return False
    if state.local.done and state.local.is_sequential and not state.local.is_bound:
        state.local.is_sequential = False
        state.local.done = not lbfgs().start(state)
    return True


cdef void store(State* state, Archive* archive) noexcept nogil:
    archive.group = "descent"
    if has_field(archive, "is_sequential"):
        state.local.is_sequential = stored_flag(archive, "is_sequential", state.local.is_sequential)
    search_of(state).store(state, archive)


cdef LocalSearch descent(const State* state) noexcept nogil:
    return LocalSearch(start, propose, accept, store) if state.local.sqp else lbfgs()
