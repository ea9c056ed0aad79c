"""Classic DE (Storn and Price 1997)."""

from libc.math cimport isnan

from ..archive cimport Archive
from ..crossover cimport draw_binomial, draw_exponential
from ..draws cimport fill_between
from ..mutation cimport draw_donors, picks_needed
from ..rng cimport uniform
from ..settings cimport BINOMIAL, EACH_MEMBER, Settings
from ..state cimport Plan, State, Variant, set_all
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
        state.variant.draw(state, &state.plan, state.size)
        if settings.crossover == BINOMIAL:
            draw_binomial(state, &settings.CR, 0)
        else:
            draw_exponential(state, settings.CR)
    propose_sweep(state)


cdef void store_classic(State* state, Archive* archive) noexcept nogil:
    store_sweep(state, archive)
    store_plan(state, archive, state.settings.strategy)


cdef void describe_classic(Variant* variant, const Settings* settings) noexcept nogil:
    variant.min_population = picks_needed(settings.strategy) + 1
    variant.default_population = min(20 + 10 * variant.dim, 100)
    variant.draw = draw_classic
    variant.propose = propose_classic
    variant.accept = accept_sweep
    variant.store = store_classic
