"""Convex mutation (Yan, Guo and Gong), on classic DE and on jDE (Brest et al. 2006)."""

from ..base.archive cimport Archive
from ..base.lanes cimport (
    WIDTH, choose, greater, less, lesser, load, mask, splat, store, vec, vectors_for,
)
from ..base.rng cimport fill_uniform
from ..operators.crossover cimport draw_binomial
from ..operators.mutation cimport draw_donors, scale_by_member
from ..run.rules cimport Rule, chance_rule, scale_rule
from ..run.settings cimport RAND_1, REDRAW, Settings, own_settings
from ..run.state cimport Layout, Method, Plan, State, set_all, take
from .de cimport describe_classic, draw_classic
from .inheritance cimport Trait, inherit_trait, store_trait, take_trait, vary_trait
from .sweep cimport accept_sweep, propose_sweep, store_sweep


cdef struct Traits:
    Trait F
    Trait CR


cdef struct Tuning:
    double convex_rate  # 0 for jDE
    double tau_f
    double tau_cr


cdef inline Tuning* tuning_of(const Settings* settings) noexcept nogil:
    return <Tuning*>own_settings(settings, sizeof(Tuning))


cdef void list_convexde(Rule* rule, Settings* settings) noexcept nogil:
    scale_rule(rule, "F", &settings.F, 0.5)
    chance_rule(rule, "CR", &settings.CR, 0.9)
    chance_rule(rule, "convex_rate", &tuning_of(settings).convex_rate, 0.05)


cdef void list_redraws(Rule* rule, Settings* settings) noexcept nogil:
    chance_rule(rule, "tau_f", &tuning_of(settings).tau_f, 0.1)
    chance_rule(rule, "tau_cr", &tuning_of(settings).tau_cr, 0.1)


cdef void list_jde(Rule* rule, Settings* settings) noexcept nogil:
    scale_rule(rule, "F", &settings.F, 0.5)
    chance_rule(rule, "CR", &settings.CR, 0.9)
    list_redraws(rule, settings)


cdef void list_convexjde(Rule* rule, Settings* settings) noexcept nogil:
    list_convexde(rule, settings)
    list_redraws(rule, settings)


cdef void mix_in_convex(State* state, Plan* plan, size_t count) noexcept nogil:
    # Eq. 4. For sorted uniforms u <= v, x0 + u (x1 - x2) + v (x2 - x0) has the weights 1 - v, u and
    # v - u, which are uniform on the simplex. The other mutants stay rand/1, with v = 0.
    cdef double rate = tuning_of(&state.settings).convex_rate
    cdef size_t k, i
    cdef vec coin, one, other
    cdef mask convex
    if rate == 0:
        return
    plan.donors[3], plan.donors[4] = plan.donors[2], plan.donors[0]
    plan.differences, plan.G = 2, plan.second_scales
    fill_uniform(&state.rng, state.scratch, count)
    fill_uniform(&state.rng, plan.G, count)
    for k in range(vectors_for(count)):
        i = k * WIDTH
        coin = load(state.scratch + i)
        convex = less(coin, splat(rate))
        one, other = coin / splat(rate), load(plan.G + i)  # a winning coin is itself uniform
        store(plan.F + i, choose(convex, lesser(one, other), load(plan.F + i)))
        store(plan.G + i, choose(convex, greater(one, other), splat(0.0)))


cdef void draw_convex(State* state, Plan* plan, size_t count) noexcept nogil:
    draw_classic(state, plan, count)
    mix_in_convex(state, plan, count)


cdef public void describe_convexde(Method* method, const Settings* settings) noexcept nogil:
    describe_classic(method, settings)
    method.default_population = 100
    method.default_repair = REDRAW
    method.list_settings = list_convexde
    method.draw = draw_convex


cdef void lay_out_jde(State* state, Layout* layout) noexcept nogil:
    cdef Traits traits
    state.own = take(layout, 1, sizeof(Traits))
    traits.F = take_trait(layout, state.size)
    traits.CR = take_trait(layout, state.size)
    if state.own:
        (<Traits*>state.own)[0] = traits
        set_all(traits.F.kept, state.size, state.settings.F)
        set_all(traits.CR.kept, state.size, state.settings.CR)


cdef void draw_jde(State* state, Plan* plan, size_t count) noexcept nogil:
    draw_donors(state, plan, count, RAND_1)
    scale_by_member(plan, count, (<Traits*>state.own).F.tried)
    mix_in_convex(state, plan, count)


cdef void propose_jde(State* state) noexcept nogil:
    cdef Traits* traits = <Traits*>state.own
    if state.cursor == 0:
        vary_trait(state, traits.F, tuning_of(&state.settings).tau_f, 0.1, 1.0)
        vary_trait(state, traits.CR, tuning_of(&state.settings).tau_cr, 0.0, 1.0)
        draw_jde(state, &state.plan, state.size)
        draw_binomial(state, traits.CR.tried, 1)
    propose_sweep(state)


cdef bint accept_jde(State* state) noexcept nogil:
    cdef Traits* traits = <Traits*>state.own
    if not accept_sweep(state):
        return False
    inherit_trait(state, traits.F)
    inherit_trait(state, traits.CR)
    return True


cdef void store_jde(State* state, Archive* archive) noexcept nogil:
    store_sweep(state, archive)
    store_trait(state, archive, "method.F", (<Traits*>state.own).F, 2)
    store_trait(state, archive, "method.CR", (<Traits*>state.own).CR, 1)


cdef public void describe_jde(Method* method, const Settings* settings) noexcept nogil:
    method.default_repair = REDRAW
    method.list_settings = list_jde
    method.lay_out = lay_out_jde
    method.draw = draw_jde
    method.propose = propose_jde
    method.accept = accept_jde
    method.store = store_jde


cdef public void describe_convexjde(Method* method, const Settings* settings) noexcept nogil:
    describe_jde(method, settings)
    method.list_settings = list_convexjde
