"""Classic DE (Storn and Price 1997)."""

from libc.math cimport isnan

from ..crossover cimport draw_binomial, draw_exponential
from ..mutation cimport draw_donors, picks_needed
from ..rng cimport fill_uniform, uniform
from ..settings cimport BINOMIAL, EACH_MEMBER, Settings
from ..state cimport Layout, Plan, State, Variant, set_all, take_doubles
from .sweep cimport accept_sweep, propose_sweep


cdef void lay_out(State* state, Layout* layout) noexcept nogil:
    state.own = take_doubles(layout, 1)  # this generation's F


cdef void draw(State* state, Plan* plan, size_t count) noexcept nogil:
    cdef double low = state.settings.F, high = state.settings.F_high
    cdef double* F = plan.F
    cdef size_t k
    draw_donors(state, plan, count, state.settings.strategy)
    if state.settings.dither == EACH_MEMBER and not isnan(high):
        fill_uniform(&state.rng, F, count)
        for k in range(count):
            F[k] = low + F[k] * (high - low)
    else:
        set_all(F, count, (<double*>state.own)[0])


cdef void propose(State* state, size_t room) noexcept nogil:
    cdef const Settings* settings = &state.settings
    cdef double* F = <double*>state.own
    if state.cursor == 0:
        F[0] = settings.F
        if not isnan(settings.F_high):
            F[0] += uniform(&state.rng) * (settings.F_high - settings.F)
        draw(state, &state.plan, state.size)
        if settings.crossover == BINOMIAL:
            draw_binomial(state, &settings.CR, 0)
        else:
            draw_exponential(state, settings.CR)
    propose_sweep(state, room)


cdef void describe_classic(Variant* variant, const Settings* settings, size_t dim) noexcept nogil:
    variant.min_population = picks_needed(settings.strategy) + 1
    variant.default_population = min(20 + 10 * dim, 100)
    variant.lay_out = lay_out
    variant.draw = draw
    variant.propose = propose
    variant.accept = accept_sweep
