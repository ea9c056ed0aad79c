"""HDE (Zhou): classic DE, then one swarm-style trial for the best member."""

from libc.string cimport memset

from ..base.archive cimport Archive
from ..base.rng cimport below, uniform
from ..operators.repair cimport make_trials
from ..operators.selection cimport select_better, update_leader
from ..run.rules cimport Rule, chance_rule, scale_rule, switch_rule, updating_rule
from ..run.settings cimport Settings, own_settings
from ..run.state cimport Method, Plan, State, offer, points_from
from ..run.storage cimport expect_batch, is_offering
from .de cimport describe_classic, draw_classic, propose_classic, store_classic
from .sweep cimport accept_sweep


cdef struct Tuning:
    int centered


cdef inline Tuning* tuning_of(const Settings* settings) noexcept nogil:
    return <Tuning*>own_settings(settings, sizeof(Tuning))


cdef void list_settings(Rule* rule, Settings* settings) noexcept nogil:
    scale_rule(rule, "F", &settings.F, 0.5)
    chance_rule(rule, "CR", &settings.CR, 0.9)
    updating_rule(rule, settings)
    switch_rule(rule, "centered", &tuning_of(settings).centered, False)


cdef void draw_swarm_step(State* state, Plan* plan) noexcept nogil:
    # Eqs. 6 to 9: a1 best + a2 (best - x1) + a3 (x2 - x1). A spare row holds the first term.
    cdef double a1 = 1.0 - uniform(&state.rng)
    cdef double a2 = 1.0 - uniform(&state.rng)
    cdef double a3 = 1.0 - uniform(&state.rng)
    cdef double total = a1 + a2 + a3
    cdef double shrink = 1.0 if tuning_of(&state.settings).centered else a1 / total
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


cdef public void describe_hde(Method* method, const Settings* settings) noexcept nogil:
    describe_classic(method, settings)
    method.default_population = 50
    method.spare_members = 1
    method.list_settings = list_settings
    method.draw = draw
    method.propose = propose
    method.accept = accept
    method.store = store
