"""DE with wavelet mutation and wavelet crossover (Lai, Yeung and Leung 2009)."""

from libc.float cimport DBL_MAX
from libc.math cimport NAN, isnan

from ..base.mathx cimport scalar_power
from ..operators.crossover cimport draw_binomial
from ..operators.mutation cimport draw_donors
from ..operators.wavelet cimport Wavelet, cross_wavelet, dilated, draw_morlet
from ..run.rules cimport Rule, chance_rule, dither_rule, real_rule, scale_rule, switch_rule
from ..run.settings cimport EACH_MEMBER, NO_POLISH, RAND_1, Settings, own_settings
from ..run.state cimport Layout, Method, Plan, State, set_all, take
from .sweep cimport accept_sweep, propose_sweep, share_spent


cdef struct Tuning:
    double max_dilation
    double shape
    double wavelet_rate
    int wavelet_mutation
    int wavelet_crossover
    int dilate_phase
    int local_finish


cdef inline Tuning* tuning_of(const Settings* settings) noexcept nogil:
    return <Tuning*>own_settings(settings, sizeof(Tuning))


cdef void list_settings(Rule* rule, Settings* settings) noexcept nogil:
    cdef Tuning* tuning = tuning_of(settings)
    scale_rule(rule, "F", &settings.F, 0.5)
    chance_rule(rule, "CR", &settings.CR, 0.5)
    dither_rule(rule, settings, EACH_MEMBER)
    real_rule(rule, "max_dilation", &tuning.max_dilation, 1e4, 1, DBL_MAX,
              "a finite number, 1 or more")
    real_rule(rule, "shape", &tuning.shape, 0.1, 5e-324, DBL_MAX, "a finite number above 0")
    chance_rule(rule, "wavelet_rate", &tuning.wavelet_rate, NAN)
    switch_rule(rule, "wavelet_mutation", &tuning.wavelet_mutation, True)
    switch_rule(rule, "wavelet_crossover", &tuning.wavelet_crossover, True)
    switch_rule(rule, "dilate_phase", &tuning.dilate_phase, True)
    switch_rule(rule, "local_finish", &tuning.local_finish, True)


cdef void set_first_defaults(Settings* settings) noexcept nogil:
    cdef Tuning* tuning = tuning_of(settings)
    tuning.shape, tuning.local_finish, settings.polish = 1, False, NO_POLISH


cdef void lay_out(State* state, Layout* layout) noexcept nogil:
    state.own = take(layout, 1, sizeof(Wavelet))


cdef void dilate(State* state) noexcept nogil:
    cdef const Settings* settings = &state.settings
    cdef const Tuning* tuning = tuning_of(settings)
    cdef Wavelet* wavelet = <Wavelet*>state.own
    cdef double exponent = 1.0 - scalar_power(1.0 - share_spent(state), tuning.shape)
    cdef double dilation = scalar_power(tuning.max_dilation, exponent)  # eq. 15
    wavelet[0] = dilated(dilation, tuning.dilate_phase)
    state.shared_F = settings.F
    if tuning.wavelet_mutation and settings.dither != EACH_MEMBER:
        draw_morlet(&state.rng, wavelet[0], state.scratch, 1)
        state.shared_F = state.scratch[0]


cdef void draw(State* state, Plan* plan, size_t count) noexcept nogil:
    draw_donors(state, plan, count, RAND_1)  # eq. 11
    if tuning_of(&state.settings).wavelet_mutation and state.settings.dither == EACH_MEMBER:
        draw_morlet(&state.rng, (<Wavelet*>state.own)[0], plan.F, count)
    else:
        set_all(plan.F, count, state.shared_F)


cdef void propose(State* state) noexcept nogil:
    cdef const Tuning* tuning = tuning_of(&state.settings)
    cdef double rate = 0.25 / state.dim if isnan(tuning.wavelet_rate) else tuning.wavelet_rate
    if state.cursor == 0:
        dilate(state)
        draw(state, &state.plan, state.size)
        draw_binomial(state, &state.settings.CR, 0)
    propose_sweep(state)
    if tuning.wavelet_crossover:
        cross_wavelet(state, (<Wavelet*>state.own)[0], rate, state.batch.rows, state.batch_size)


cdef public void describe_wmwcde(Method* method, const Settings* settings) noexcept nogil:
    cdef const Tuning* tuning = tuning_of(settings)
    method.escapes_collapse = tuning.wavelet_crossover and tuning.wavelet_rate != 0
    method.may_finish, method.finishes = True, tuning.local_finish
    method.list_settings = list_settings
    method.set_first_defaults = set_first_defaults
    method.lay_out = lay_out
    method.draw = draw
    method.propose = propose
    method.accept = accept_sweep
