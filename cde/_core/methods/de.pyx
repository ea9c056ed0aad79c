"""Classic DE (Storn and Price 1997)."""

from libc.math cimport NAN, isnan

from ..base.archive cimport Archive
from ..base.draws cimport fill_between
from ..base.rng cimport uniform
from ..operators.crossover cimport draw_binomial, draw_exponential
from ..operators.mutation cimport draw_donors, picks_needed
from ..run.rules cimport Rule, chance_rule, choice_rule, dither_rule, scale_rule, updating_rule
from ..run.settings cimport BINOMIAL, EACH_GENERATION, EACH_MEMBER, RAND_1, Settings
from ..run.state cimport Method, Plan, State, set_all
from .sweep cimport accept_sweep, propose_sweep, store_plan, store_sweep


cdef void draw_classic(State* state, Plan* plan, size_t count) noexcept nogil:
    cdef const Settings* settings = &state.settings
    draw_donors(state, plan, count, settings.strategy)
    if settings.dither == EACH_MEMBER and not isnan(settings.F_high):
        fill_between(&state.rng, plan.F, count, settings.F, settings.F_high)
    else:
        set_all(plan.F, count, state.shared_F)


cdef void propose_classic(State* state) noexcept nogil:
    cdef const Settings* settings = &state.settings
    if state.cursor == 0:
        state.shared_F = settings.F
        if not isnan(settings.F_high):
            state.shared_F += uniform(&state.rng) * (settings.F_high - settings.F)
        state.method.draw(state, &state.plan, state.size)
        if settings.crossover == BINOMIAL:
            draw_binomial(state, &settings.CR, 0)
        else:
            draw_exponential(state, settings.CR)
    propose_sweep(state)


cdef void store_classic(State* state, Archive* archive) noexcept nogil:
    store_sweep(state, archive)
    store_plan(state, archive, state.settings.strategy)


cdef void describe_classic(Method* method, const Settings* settings) noexcept nogil:
    method.min_population = picks_needed(settings.strategy) + 1
    method.default_population = min(20 + 10 * method.dim, 100)
    method.draw = draw_classic
    method.propose = propose_classic
    method.accept = accept_sweep
    method.store = store_classic


cdef void list_settings(Rule* rule, Settings* settings) noexcept nogil:
    scale_rule(rule, "F", &settings.F, 0.5)
    scale_rule(rule, "F_high", &settings.F_high, NAN)
    chance_rule(rule, "CR", &settings.CR, 0.9)
    updating_rule(rule, settings)
    dither_rule(rule, settings, EACH_GENERATION)
    choice_rule(rule, "strategy", &settings.strategy, RAND_1,
                "rand/1, best/1, rand/2, best/2, current/1, current-to-best/1, rand-to-best/1")
    choice_rule(rule, "crossover", &settings.crossover, BINOMIAL, "bin, exp")


cdef public void describe_de(Method* method, const Settings* settings) noexcept nogil:
    describe_classic(method, settings)
    method.list_settings = list_settings
