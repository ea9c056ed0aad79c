"""Composite DE (Wang, Cai and Zhang 2011).

A generation is three batches, one for each strategy. The spares hold each member's best trial so
far, and it meets the member only after the third.
"""

from libc.stdint cimport uint32_t
from libc.string cimport memset

from ..base.archive cimport Archive
from ..base.rng cimport fill_below, fill_uniform
from ..operators.crossover cimport draw_binomial
from ..operators.mutation cimport draw_donors, picks_needed, scale_by_member
from ..operators.repair cimport make_trials
from ..operators.selection cimport select_better, select_survivors
from ..run.settings cimport RAND_1, RAND_2, REFLECT, Settings
from ..run.state cimport (
    Layout, Method, Plan, Points, State, offer, points_from, swap_points, take, take_doubles,
)
from ..run.storage cimport expect_batch, expect_in_run, is_offering


cdef enum:
    RAND_1_BIN = 0  # as values of state.cursor
    CURRENT_TO_RAND_1 = 1
    RAND_2_BIN = 2


cdef struct Parameters:
    double* F
    double* CR


cdef void lay_out(State* state, Layout* layout) noexcept nogil:
    cdef Parameters parameters
    state.own = take(layout, 1, sizeof(Parameters))
    parameters.F = take_doubles(layout, state.size)
    parameters.CR = take_doubles(layout, state.size)
    if state.own:
        (<Parameters*>state.own)[0] = parameters


cdef void draw_parameters(State* state, Parameters* parameters) noexcept nogil:
    cdef double[3] pool_F = [1.0, 1.0, 0.8], pool_CR = [0.1, 0.9, 0.2]
    cdef uint32_t* chosen = state.forced
    cdef size_t i
    fill_below(&state.rng, chosen, state.size, 3)
    for i in range(state.size):
        parameters.F[i], parameters.CR[i] = pool_F[chosen[i]], pool_CR[chosen[i]]


cdef void draw(State* state, Plan* plan, size_t count) noexcept nogil:
    cdef size_t p
    if state.cursor == CURRENT_TO_RAND_1:
        # x + F (r1 - r2) + G (r0 - x). The authors' code lets these three repeat.
        for p in range(3):
            fill_below(&state.rng, plan.picks[p], count, state.size)
        plan.donors[0], plan.donors[1], plan.donors[2] = plan.targets, plan.picks[1], plan.picks[2]
        plan.donors[3], plan.donors[4], plan.differences = plan.picks[0], plan.targets, 2
    else:
        draw_donors(state, plan, count, RAND_1 if state.cursor == RAND_1_BIN else RAND_2)
    scale_by_member(plan, count, (<Parameters*>state.own).F)
    if state.cursor != RAND_1_BIN:
        plan.G = plan.second_scales
        fill_uniform(&state.rng, plan.G, count)


cdef void propose(State* state) noexcept nogil:
    cdef Parameters* parameters = <Parameters*>state.own
    draw_parameters(state, parameters)
    draw(state, &state.plan, state.size)
    if state.cursor == CURRENT_TO_RAND_1:  # no crossover, so that it suits any rotation
        memset(state.crossed, -1, state.size * state.dim * sizeof(state.crossed[0]))
    else:
        draw_binomial(state, parameters.CR, 1)
    make_trials(state, 0, state.size)
    offer(state, state.trials, state.size)


cdef bint accept(State* state) noexcept nogil:
    cdef Points trials = state.trials, best_trials = points_from(&state.members, state.size)
    cdef size_t i
    if state.cursor == RAND_1_BIN:
        for i in range(state.size):
            swap_points(&best_trials, i, &trials, i)
    else:
        select_better(state, &best_trials, 0, state.size)
    if state.cursor < RAND_2_BIN:
        state.cursor += 1
        return False
    state.trials = best_trials
    select_survivors(state, 0, state.size)
    state.trials = trials
    return True


cdef void store(State* state, Archive* archive) noexcept nogil:
    expect_in_run(archive, "cursor", state.cursor <= RAND_2_BIN)
    if is_offering(state):
        expect_batch(state, archive, state.size)


cdef public void describe_code(Method* method, const Settings* settings) noexcept nogil:
    method.min_population = picks_needed(RAND_2) + 1
    method.default_population = 30
    method.spare_members = 1
    method.default_repair = REFLECT
    method.lay_out = lay_out
    method.draw = draw
    method.propose = propose
    method.accept = accept
    method.store = store
