"""Tries moves of one integer that lower the value and break a constraint. The real variables, and
then the other integers, may make up for that."""

from libc.string cimport memcpy

from ..base.archive cimport Archive, expect_field, stored_whole
from ..operators.selection cimport beats, score_of
from ..operators.spread cimport is_integer
from ..run.state cimport Hops, LocalSearch, State, offer
from ..run.storage cimport store_rows, store_score
from .neighbours cimport neighbours, shift
from .sqp cimport sqp


cdef enum:
    LEAPING
    DESCENDING
    STEPPING


cdef enum:
    MOVES = 4  # for each variable: one place and two, each way


cdef inline LocalSearch search_of(const State* state) noexcept nogil:
    return sqp() if state.hops.stage == DESCENDING else neighbours()


cdef void end_hop(State* state) noexcept nogil:
    # Both points become the better of the two.
    cdef Hops* h = &state.hops
    if beats(state.local.score, h.score):
        memcpy(h.row, state.local.row, state.stride * sizeof(double))
        h.score, h.next_move = state.local.score, 0
    else:
        memcpy(state.local.row, h.row, state.stride * sizeof(double))
        state.local.score = h.score
    h.stage, state.local.is_bound = LEAPING, True
    state.local.done = h.next_move == MOVES * state.dim or state.evaluations >= state.local.stop_at


cdef bint start(State* state) noexcept nogil:
    cdef Hops* h = &state.hops
    if not (state.space.has_integers and state.local.is_bound and state.local.score.violation <= 0):
        return False
    memcpy(h.row, state.local.row, state.stride * sizeof(double))
    h.score, h.next_move, h.stage, state.local.done = state.local.score, 0, LEAPING, False
    return True


cdef void propose(State* state) noexcept nogil:
    cdef Hops* h = &state.hops
    cdef bint is_placed = False
    cdef size_t j, move
    if h.stage != LEAPING:
        search_of(state).propose(state)
        return
    while h.next_move < MOVES * state.dim and not is_placed:
        j, move = h.next_move % state.dim, h.next_move // state.dim
        memcpy(state.trials.rows[0], h.row, state.dim * sizeof(double))
        is_placed = is_integer(state, j) and shift(state, state.trials.rows[0], j,
                                                   (1 + move // 2) * (2.0 * (move % 2) - 1))
        h.next_move += 1
    offer(state, state.trials, is_placed)


cdef bint accept(State* state) noexcept nogil:
    cdef Hops* h = &state.hops
    if h.stage == LEAPING:
        if state.batch_size and state.trials.values[0] < h.score.value:
            memcpy(state.local.row, state.trials.rows[0], state.stride * sizeof(double))
            state.local.score, h.stage = score_of(&state.trials, 0), DESCENDING
            if sqp().start(state):
                return False
    elif not (search_of(state).accept(state) and state.local.done):
        return False
    elif h.stage == DESCENDING and state.local.score.violation <= 0:
        h.stage = STEPPING
        if neighbours().start(state):
            return False
    end_hop(state)
    return True


cdef void store(State* state, Archive* archive) noexcept nogil:
    cdef Hops* h = &state.hops
    archive.group = "hops"
    expect_field(archive, "stage", h.row != NULL)
    if archive.failed:
        return
    store_rows(state, archive, &h.row, 1)
    store_score(archive, "score", &h.score)
    h.next_move = stored_whole(archive, "next_move", h.next_move, 0, MOVES * state.dim)
    h.stage = stored_whole(archive, "stage", h.stage, LEAPING, STEPPING)
    if h.stage != LEAPING:
        search_of(state).store(state, archive)


cdef LocalSearch hops() noexcept nogil:
    return LocalSearch(start, propose, accept, store)
