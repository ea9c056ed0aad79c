"""Group-based DE (Han, Lin, Chang and Li): an inferior half explores, an elite half exploits."""

from libc.stdint cimport int64_t, uint32_t, uint8_t
from libc.string cimport memset

from ..base.archive cimport Archive, store_any, store_flags, stored_count
from ..base.draws cimport DRAW_GROUP, fill_normal
from ..base.rng cimport uniform
from ..operators.crossover cimport draw_binomial
from ..operators.mutation cimport draw_donors, picks_needed
from ..operators.ranking cimport split_off_best
from ..operators.selection cimport beats, score_of, update_leader
from ..run.rules cimport (
    Rule, chance_rule, real_rule, scale_rule, switch_rule, updating_rule, whole_rule,
)
from ..run.settings cimport CURRENT_1, RAND_1, REDRAW, Settings, own_settings
from ..run.state cimport (
    Layout, Method, Plan, Points, Score, State, set_all, take, take_doubles, take_indices,
)
from .inheritance cimport Trait, inherit_trait, store_trait, take_trait, vary_trait
from .sweep cimport accept_sweep, propose_sweep, share_spent, store_plan, store_sweep, sweep_size


cdef struct Groups:
    uint32_t* order
    uint8_t* is_elite
    Trait CR
    double[2] F  # Fa and Fb: indexed by is_elite
    int64_t records  # improvements of the best in this period


cdef struct Tuning:
    double Fa
    double Fb
    double tau_cr
    double period
    double threshold
    double min_Fb
    int average_gsp
    int random_base


cdef inline Tuning* tuning_of(const Settings* settings) noexcept nogil:
    return <Tuning*>own_settings(settings, sizeof(Tuning))


cdef void list_settings(Rule* rule, Settings* settings) noexcept nogil:
    cdef Tuning* tuning = tuning_of(settings)
    chance_rule(rule, "CR", &settings.CR, 0.5)
    updating_rule(rule, settings)
    chance_rule(rule, "tau_cr", &tuning.tau_cr, 0.1)
    scale_rule(rule, "Fa", &tuning.Fa, 0.9)
    scale_rule(rule, "Fb", &tuning.Fb, 0.9)
    whole_rule(rule, "period", &tuning.period, 20, 1, 1e15,
               "a whole number of generations, from 1 to 1e15")
    chance_rule(rule, "threshold", &tuning.threshold, 0.2)
    switch_rule(rule, "average_gsp", &tuning.average_gsp, True)
    switch_rule(rule, "random_base", &tuning.random_base, True)
    real_rule(rule, "min_Fb", &tuning.min_Fb, 0.5, 0, 1, "a number from 0 to 1")


cdef void set_first_defaults(Settings* settings) noexcept nogil:
    cdef Tuning* tuning = tuning_of(settings)
    tuning.average_gsp, tuning.random_base, tuning.min_Fb = False, False, 0.1


cdef inline int strategy_of(const State* state) noexcept nogil:
    # Three members have no third donor to offer.
    return RAND_1 if tuning_of(&state.settings).random_base and state.size > 3 else CURRENT_1


cdef void lay_out(State* state, Layout* layout) noexcept nogil:
    cdef const Tuning* tuning = tuning_of(&state.settings)
    cdef Groups groups
    state.own = take(layout, 1, sizeof(Groups))
    groups.order = take_indices(layout, state.size)
    groups.is_elite = <uint8_t*>take(layout, state.size, sizeof(uint8_t))
    groups.CR = take_trait(layout, state.size)
    state.convergence.elite.rows = <double**>take(layout, state.size, sizeof(double*))
    state.convergence.elite.values = take_doubles(layout, state.size)
    groups.F[0], groups.F[1], groups.records = tuning.Fa, tuning.Fb, 0
    if state.own:
        (<Groups*>state.own)[0] = groups
        set_all(groups.CR.kept, state.size, state.settings.CR)


cdef void form_groups(State* state) noexcept nogil:
    # The inferior half may wander for ever, so the elite alone decides convergence.
    cdef Groups* groups = <Groups*>state.own
    cdef Points elite = state.convergence.elite
    cdef size_t half = state.size // 2, k
    split_off_best(state, &state.members, groups.order, state.size, half)
    memset(groups.is_elite, 0, state.size)
    for k in range(half):
        groups.is_elite[groups.order[k]] = True
        elite.rows[k] = state.members.rows[groups.order[k]]
        elite.values[k] = state.members.values[groups.order[k]]
    state.convergence.elite_count = half


cdef void adapt_scales(State* state, Groups* groups) noexcept nogil:
    cdef const Tuning* tuning = tuning_of(&state.settings)
    cdef double[DRAW_GROUP] normal
    cdef double gsp = <double>groups.records / (state.size // 2)  # eq. 11
    if tuning.average_gsp:
        gsp /= tuning.period
    fill_normal(&state.rng, normal, 1, 1.0 - share_spent(state), 0.1)  # eq. 9
    cdef double Fb = groups.F[1] - uniform(&state.rng) * (tuning.threshold - gsp)  # eq. 10
    groups.F[0] = min(max(normal[0], 0.1), 1.0)
    groups.F[1] = min(max(Fb, tuning.min_Fb), 1.0)
    groups.records = 0


cdef void set_bases(State* state, Plan* plan, size_t first, size_t count) noexcept nogil:
    # Eqs. 7 and 8. It runs for each batch, because immediate updating moves the leader.
    cdef const Groups* groups = <Groups*>state.own
    cdef const uint8_t* is_elite = groups.is_elite
    cdef const uint32_t* targets = plan.targets
    cdef const uint32_t* own = plan.picks[0] if strategy_of(state) == RAND_1 else plan.targets
    cdef uint32_t* bases = plan.picks[3]
    cdef double* F = plan.F
    cdef uint32_t leader = state.leader, i
    cdef size_t k
    plan.donors[0] = bases
    for k in range(first, first + count):
        i = targets[k]
        bases[k] = own[k] + is_elite[i] * (leader - own[k])
        F[k] = groups.F[is_elite[i]]


cdef void draw(State* state, Plan* plan, size_t count) noexcept nogil:
    draw_donors(state, plan, count, strategy_of(state))
    set_bases(state, plan, 0, count)


cdef void propose(State* state) noexcept nogil:
    cdef Groups* groups = <Groups*>state.own
    cdef const Tuning* tuning = tuning_of(&state.settings)
    cdef size_t size = state.size
    if state.cursor == 0:
        if state.generations and state.generations % <int64_t>tuning.period == 0:
            adapt_scales(state, groups)
        vary_trait(state, groups.CR, tuning.tau_cr, 0.0, 1.0)
        draw_donors(state, &state.plan, size, strategy_of(state))
        draw_binomial(state, groups.CR.tried, 1)
    set_bases(state, &state.plan, state.cursor, sweep_size(state))
    propose_sweep(state)


cdef bint accept(State* state) noexcept nogil:
    cdef Groups* groups = <Groups*>state.own
    cdef Score record = score_of(&state.members, state.leader)
    cdef size_t first = state.cursor, count = state.batch_size, k
    for k in range(count):
        if beats(score_of(&state.batch, k), record):
            record = score_of(&state.batch, k)
            groups.records += 1
    cdef bint complete = accept_sweep(state)
    update_leader(state, first, count)
    if complete:
        inherit_trait(state, groups.CR)
        form_groups(state)
    return complete


cdef void store(State* state, Archive* archive) noexcept nogil:
    cdef Groups* groups = <Groups*>state.own
    store_sweep(state, archive)
    store_plan(state, archive, strategy_of(state))
    store_flags(archive, "is_elite", groups.is_elite, state.size, 1)
    store_any(archive, "group_F", groups.F, 2)
    groups.records = stored_count(archive, "records", groups.records)
    store_trait(state, archive, "method.CR", groups.CR, 1)


cdef public void describe_gde(Method* method, const Settings* settings) noexcept nogil:
    method.min_population = picks_needed(CURRENT_1) + 1
    method.default_repair = REDRAW
    method.list_settings = list_settings
    method.set_first_defaults = set_first_defaults
    method.lay_out = lay_out
    method.start = form_groups
    method.draw = draw
    method.propose = propose
    method.accept = accept
    method.store = store
