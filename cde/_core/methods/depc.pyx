"""DE with preferential crossover (Ali 2007), and its baseline DERL (Kaelo and Ali 2006)."""

from libc.math cimport INFINITY, NAN, copysign, fabs, isnan
from libc.stdint cimport uint32_t

from ..base.archive cimport Archive
from ..base.draws cimport fill_between
from ..base.rng cimport fill_below
from ..operators.crossover cimport draw_binomial
from ..operators.mutation cimport draw_donors
from ..operators.repair cimport make_trials
from ..operators.selection cimport beats, score_of, select_better
from ..run.rules cimport Rule, chance_rule, scale_rule, switch_rule
from ..run.settings cimport RAND_1, REGENERATE, Settings, own_settings
from ..run.state cimport (
    Layout, Method, Plan, Points, State, offer, points_from, set_all, take, take_doubles,
)
from ..run.storage cimport expect_batch, expect_in_run, is_offering
from .de cimport describe_classic


cdef enum:
    CROSSING = 0  # the two steps of a generation, as values of state.cursor
    MUTATING = 1


cdef void list_settings(Rule* rule, Settings* settings) noexcept nogil:
    scale_rule(rule, "F", &settings.F, 0.4)
    scale_rule(rule, "F_high", &settings.F_high, 1.0)
    chance_rule(rule, "CR", &settings.CR, 0.5)


cdef void draw_signed(State* state, Plan* plan, size_t count) noexcept nogil:
    # Eq. 17, with the size of F between F and F_high, and either sign.
    cdef double low = state.settings.F, high = state.settings.F_high
    cdef double width = 0.0 if isnan(high) else high - low
    cdef double* F = plan.F
    cdef size_t k
    draw_donors(state, plan, count, RAND_1)
    fill_between(&state.rng, F, count, -1.0, 1.0)
    for k in range(count):
        F[k] = copysign(low + fabs(F[k]) * width, F[k])


cdef void draw_from_best_of_three(State* state, Plan* plan, size_t count) noexcept nogil:
    cdef uint32_t* base = plan.picks[0]
    cdef uint32_t* rival
    cdef uint32_t change
    cdef size_t p, k
    draw_signed(state, plan, count)
    for p in range(1, 3):
        rival = plan.picks[p]
        for k in range(count):
            change = (rival[k] - base[k]) * beats(score_of(&state.members, rival[k]),
                                                  score_of(&state.members, base[k]))
            base[k] += change
            rival[k] -= change


cdef public void describe_derl(Method* method, const Settings* settings) noexcept nogil:
    describe_classic(method, settings)
    method.default_population = 10 * method.dim
    method.default_repair = REGENERATE
    method.list_settings = list_settings
    method.draw = draw_from_best_of_three


cdef inline int* best_base_of(const Settings* settings) noexcept nogil:
    return <int*>own_settings(settings, sizeof(int))


cdef void list_depc_settings(Rule* rule, Settings* settings) noexcept nogil:
    list_settings(rule, settings)
    switch_rule(rule, "best_base", best_base_of(settings), False)


cdef void lay_out(State* state, Layout* layout) noexcept nogil:
    cdef Points second  # the second batch, in the order of plan.targets
    state.own = take(layout, 1, sizeof(Points))
    second.rows = <double**>take(layout, state.size, sizeof(double*))
    second.values = take_doubles(layout, state.size)
    second.violations = take_doubles(layout, state.size)
    if state.own:
        (<Points*>state.own)[0] = second


cdef void sort_pairs(State* state) noexcept nogil:
    # Step 1: the better point of each pair is the member. The spares are the auxiliary set.
    cdef Points trials = state.trials
    state.trials = points_from(&state.members, state.size)
    select_better(state, &state.members, 0, state.size)
    state.trials = trials


cdef void propose_crossings(State* state) noexcept nogil:
    # Eq. 16: the "mutant" is an auxiliary point.
    cdef Plan* plan = &state.plan
    cdef size_t size = state.size, i
    fill_below(&state.rng, plan.picks[0], size, size)
    for i in range(size):
        plan.targets[i] = i
        plan.picks[0][i] += size
    plan.donors[0] = plan.donors[1] = plan.donors[2] = plan.picks[0]
    plan.differences = 1
    set_all(plan.F, size, 0.0)
    make_trials(state, 0, size)
    offer(state, state.trials, size)


cdef void offer_mutants(State* state) noexcept nogil:
    # One for each member that its crossing did not beat.
    cdef Points second = (<Points*>state.own)[0]
    cdef size_t count = 0, i
    for i in range(state.size):
        state.plan.targets[count], second.rows[count] = i, state.trials.rows[i]
        count += state.won[i] == 0
    offer(state, second, count)


cdef void propose(State* state) noexcept nogil:
    draw_binomial(state, &state.settings.CR, 0)
    if state.cursor == CROSSING:
        propose_crossings(state)
        return
    offer_mutants(state)
    state.method.draw(state, &state.plan, state.batch_size)
    make_trials(state, 0, state.batch_size)


cdef void accept_mutants(State* state) noexcept nogil:
    # Step 3d. A slot with no trial, or with a beaten parent, gets a score that never wins.
    cdef Points trials = state.trials, auxiliary = points_from(&state.members, state.size)
    cdef size_t size = state.size, i, k
    set_all(trials.values, size, NAN)
    set_all(trials.violations, size, INFINITY)
    for k in range(state.batch_size):
        trials.values[state.plan.targets[k]] = state.batch.values[k]
        trials.violations[state.plan.targets[k]] = state.batch.violations[k]
    select_better(state, &state.members, 0, size)
    for i in range(size):
        trials.values[i] = trials.values[i] if state.won[i] == 0 else NAN
        trials.violations[i] = trials.violations[i] if state.won[i] == 0 else INFINITY
    select_better(state, &auxiliary, 0, size)


cdef bint accept(State* state) noexcept nogil:
    if state.cursor == MUTATING:
        accept_mutants(state)
        return True
    select_better(state, &state.members, 0, state.size)
    state.cursor = MUTATING
    return False


cdef void store(State* state, Archive* archive) noexcept nogil:
    cdef size_t saved_size = state.batch_size
    expect_in_run(archive, "cursor", state.cursor <= MUTATING)
    if is_offering(state) and state.cursor == MUTATING:
        offer_mutants(state)
        expect_batch(state, archive, saved_size)
        expect_in_run(archive, "won", state.batch_size > 0)
    elif is_offering(state):
        expect_batch(state, archive, state.size)


cdef public void describe_depc(Method* method, const Settings* settings) noexcept nogil:
    method.default_population = 10 * method.dim
    method.default_repair = REGENERATE
    method.list_settings = list_depc_settings
    method.spare_members = 1
    method.samples_spares = True
    method.lay_out = lay_out
    method.start = sort_pairs
    method.draw = draw_from_best_of_three if best_base_of(settings)[0] else draw_signed
    method.propose = propose
    method.accept = accept
    method.store = store
