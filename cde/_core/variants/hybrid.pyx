"""HDE (Zhou): classic DE, then one swarm-style trial for the best member."""

from libc.string cimport memset

from ..archive cimport Archive
from ..repair cimport make_trials
from ..rng cimport below, uniform
from ..selection cimport select_better, update_leader
from ..settings cimport Settings
from ..state cimport Plan, State, Variant, offer, points_from
from ..storage cimport expect_batch, is_offering
from .classic cimport describe_classic, draw_classic, propose_classic, store_classic
from .sweep cimport accept_sweep


cdef void draw_swarm_step(State* state, Plan* plan) noexcept nogil:
    # Eqs. 6 to 9: a1 best + a2 (best - x1) + a3 (x2 - x1). A spare row holds the first term.
    cdef double a1 = 1.0 - uniform(&state.rng)
    cdef double a2 = 1.0 - uniform(&state.rng)
    cdef double a3 = 1.0 - uniform(&state.rng)
    cdef double total = a1 + a2 + a3, shrink = 1.0 if state.settings.centered else a1 / total
    cdef const double* best = state.members.rows[state.leader]
    cdef double* base = state.members.rows[state.size]
    cdef size_t j
    for j in range(state.dim):
        base[j] = shrink * best[j]
    plan.picks[0][0] = state.size
    plan.picks[1][0] = below(&state.rng, state.size)
    plan.picks[2][0] = below(&state.rng, state.size - 1)
    plan.picks[2][0] += plan.picks[2][0] >= plan.picks[1][0]

    plan.targets[0] = state.leader
    plan.donors[0], plan.donors[1], plan.donors[2] = plan.picks[0], plan.targets, plan.picks[1]
    plan.donors[3], plan.donors[4] = plan.picks[2], plan.picks[1]
    plan.differences, plan.G = 2, plan.second_scales
    plan.F[0], plan.G[0] = a2 / total, a3 / total


cdef void draw(State* state, Plan* plan, size_t count) noexcept nogil:
    if state.cursor < state.size:
        draw_classic(state, plan, count)
    else:
        draw_swarm_step(state, plan)


cdef void propose(State* state) noexcept nogil:
    if state.cursor < state.size:
        propose_classic(state)
        return
    update_leader(state, 0, state.size)
    draw_swarm_step(state, &state.plan)
    memset(state.crossed + state.leader * state.dim, -1, state.dim * sizeof(state.crossed[0]))
    make_trials(state, 0, 1)
    state.plan.targets[0] = 0
    offer(state, points_from(&state.trials, state.leader), 1)


cdef bint accept(State* state) noexcept nogil:
    if state.cursor < state.size:
        accept_sweep(state)
        return False
    select_better(state, &state.members, state.leader, 1)
    return True


cdef void store(State* state, Archive* archive) noexcept nogil:
    if state.cursor < state.size:
        store_classic(state, archive)
    elif is_offering(state):
        expect_batch(state, archive, 1)
        offer(state, points_from(&state.trials, state.leader), 1)


cdef void describe_hybrid(Variant* variant, const Settings* settings) noexcept nogil:
    describe_classic(variant, settings)
    variant.default_population = 50
    variant.spare_members = 1
    variant.draw = draw
    variant.propose = propose
    variant.accept = accept
    variant.store = store
