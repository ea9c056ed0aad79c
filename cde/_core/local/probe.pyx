"""First a small step each way along every axis. Then, because the way down a ridge or a narrow
valley follows no axis, a short evolution strategy."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from ..base.archive cimport Archive, stored_flag, stored_whole
from ..operators.selection cimport beats, score_of
from ..operators.spread cimport Spread, extent_of, is_integer, scale_at, spread_of_values, width_of
from ..run.state cimport Convergence, LocalSearch, State, offer
from ..run.storage cimport store_coordinates, store_score
from .cmaes cimport cmaes, usual_offspring
from .search cimport keep_if_better, sample_with, start_from


cdef enum:
    EVALUATIONS_PER_VARIABLE = 1000
    FAR_STEPS = 100  # the strategy may refine the point, but not travel this far
    WIDENING = 100  # of the strategy, each time that it ends somewhere else
    WIDEST = 10_000


cdef bint start(State* state) noexcept nogil:
    cdef Convergence* test = &state.convergence
    cdef Spread spread = spread_of_values(state)
    cdef double step
    cdef size_t j
    start_from(state, state.best_row, state.best, EVALUATIONS_PER_VARIABLE * state.dim)
    memcpy(test.centre, state.best_row, state.dim * sizeof(double))
    test.to_beat = state.best
    test.to_beat.value -= spread.span + spread.rounding
    test.next_probe, test.strategy_width, test.saw_change = 0, 0, test.first_span > 0
    for j in range(state.dim):
        # Well beyond the cluster, so that from a true minimum every step leads uphill.
        step = max(1e-6 * scale_at(state, test.centre, j), 10 * extent_of(state, j, INFINITY))
        state.local.spread[j] = 0.0 if is_integer(state, j) else min(step, 0.1 * width_of(state, j))
    return True


cdef void propose(State* state) noexcept nogil:
    cdef Convergence* test = &state.convergence
    cdef size_t count = 0, j
    cdef double step, moved
    if test.strategy_width:
        cmaes().propose(state)
        return
    while test.next_probe < 2 * state.dim and count < state.trial_capacity:
        j = test.next_probe // 2
        step = 1.0 if is_integer(state, j) else state.local.spread[j]
        moved = test.centre[j] + (step if test.next_probe % 2 else -step)
        test.next_probe += 1
        if state.low[j] <= moved <= state.high[j] and moved != test.centre[j]:
            memcpy(state.trials.rows[count], test.centre, state.dim * sizeof(double))
            state.trials.rows[count][j] = moved
            count += 1
    offer(state, state.trials, count)


cdef bint has_travelled(const State* state, const double* row, double steps) noexcept nogil:
    cdef size_t j
    for j in range(state.dim):
        if (fabs(row[j] - state.convergence.centre[j])
                > min(steps * state.local.spread[j], 0.2 * width_of(state, j))):
            return True
    return False


cdef void begin_strategy(State* state, int64_t width) noexcept nogil:
    state.convergence.strategy_width = width
    sample_with(state, usual_offspring(state.dim), width, 1e-6 * width)
    cmaes().start(state)


cdef bint widen(State* state) noexcept nogil:
    # Along a sharp ridge, a short way down gains less than the members differ across it.
    cdef int64_t width = state.convergence.strategy_width
    if width >= WIDEST or not has_travelled(state, state.trials.rows[0], 0.1):
        return False
    start_from(state, state.local.row, state.local.score, EVALUATIONS_PER_VARIABLE * state.dim)
    begin_strategy(state, WIDENING * width)
    return True


cdef bint is_decided(State* state) noexcept nogil:
    cdef Convergence* test = &state.convergence
    cdef size_t k
    if test.strategy_width:
        cmaes().accept(state)
        # A strategy that is still at work when its allowance ends is crawling along a ridge.
        test.refuted = beats(state.local.score, test.to_beat) and has_travelled(
            state, state.local.row, 1 if state.evaluations >= state.local.stop_at else FAR_STEPS
        )
        return test.refuted or (state.local.done and not widen(state))

    keep_if_better(state, 0, state.batch_size)
    for k in range(state.batch_size):
        test.saw_change |= beats(state.local.score, score_of(&state.trials, k))
    test.refuted = beats(state.local.score, test.to_beat)
    if test.refuted or test.next_probe < 2 * state.dim:
        return test.refuted
    if state.local.cmaes and state.dim > 1:
        begin_strategy(state, 1)
    return test.strategy_width == 0


cdef bint accept(State* state) noexcept nogil:
    state.local.done = is_decided(state)
    return True


cdef void store_search(State* state, Archive* archive) noexcept nogil:
    cdef Convergence* test = &state.convergence
    archive.group = "probe"
    store_coordinates(state, archive, "centre", test.centre)
    store_score(archive, "to_beat", &test.to_beat)
    test.next_probe = stored_whole(archive, "next", test.next_probe, 0, 2 * state.dim)
    test.saw_change = stored_flag(archive, "saw_change", test.saw_change)
    test.strategy_width = stored_whole(archive, "strategy_width", test.strategy_width, 0, WIDEST)
    if test.strategy_width:
        cmaes().store(state, archive)


cdef LocalSearch probe() noexcept nogil:
    return LocalSearch(start, propose, accept, store_search)
