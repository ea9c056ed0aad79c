"""DE with wavelet mutation and wavelet crossover (Lai, Yeung and Leung 2009)."""

from libc.float cimport DBL_MAX
from libc.math cimport NAN, isnan

from ..base.lanes cimport WIDTH, load, splat, store, vec, vectors_for
from ..base.mathx cimport PI, cos_pi, exp, log, scalar_log, scalar_power, scalar_root
from ..base.rng cimport fill_uniform
from ..operators.crossover cimport draw_binomial
from ..operators.mutation cimport draw_donors
from ..run.rules cimport Rule, chance_rule, dither_rule, real_rule, scale_rule, switch_rule
from ..run.settings cimport EACH_MEMBER, RAND_1, Settings, own_settings
from ..run.state cimport Layout, Method, Plan, State, set_all, take
from .sweep cimport accept_sweep, propose_sweep, share_spent


cdef enum:
    MOVES_PER_DRAW = 16


cdef struct Wavelet:
    double amplitude  # 1 / sqrt(a)
    double reach  # the wavelet's argument is uniform in [-reach, reach]


cdef struct Tuning:
    double max_dilation
    double shape
    double wavelet_rate
    int wavelet_mutation
    int wavelet_crossover
    int dilate_phase


cdef inline Tuning* tuning_of(const Settings* settings) noexcept nogil:
    return <Tuning*>own_settings(settings, sizeof(Tuning))


cdef void list_settings(Rule* rule, Settings* settings) noexcept nogil:
    cdef Tuning* tuning = tuning_of(settings)
    scale_rule(rule, "F", &settings.F, 0.5)
    chance_rule(rule, "CR", &settings.CR, 0.5)
    dither_rule(rule, settings, EACH_MEMBER)
    real_rule(rule, "max_dilation", &tuning.max_dilation, 1e4, 1, DBL_MAX,
              "a finite number, 1 or more")
    real_rule(rule, "shape", &tuning.shape, 1, 5e-324, DBL_MAX, "a finite number above 0")
    chance_rule(rule, "wavelet_rate", &tuning.wavelet_rate, NAN)
    switch_rule(rule, "wavelet_mutation", &tuning.wavelet_mutation, True)
    switch_rule(rule, "wavelet_crossover", &tuning.wavelet_crossover, True)
    switch_rule(rule, "dilate_phase", &tuning.dilate_phase, True)


cdef void lay_out(State* state, Layout* layout) noexcept nogil:
    state.own = take(layout, 1, sizeof(Wavelet))


cdef void draw_morlet(State* state, double* out, size_t count) noexcept nogil:
    # Eqs. 14 and 19.
    cdef Wavelet wavelet = (<Wavelet*>state.own)[0]
    cdef size_t k
    cdef vec z
    fill_uniform(&state.rng, out, count)
    for k in range(vectors_for(count)):
        z = wavelet.reach * (2.0 * load(out + k * WIDTH) - 1.0)
        store(out + k * WIDTH, wavelet.amplitude * exp(-0.5 * z * z) * cos_pi((5.0 / PI) * z))


cdef void dilate(State* state) noexcept nogil:
    cdef const Settings* settings = &state.settings
    cdef const Tuning* tuning = tuning_of(settings)
    cdef Wavelet* wavelet = <Wavelet*>state.own
    cdef double exponent = 1.0 - scalar_power(1.0 - share_spent(state), tuning.shape)
    cdef double dilation = scalar_power(tuning.max_dilation, exponent)  # eq. 15
    wavelet.amplitude = 1.0 / scalar_root(dilation)
    # As printed, the phase stays within 2.5 while the wavelet widens. Late draws are then all
    # positive, against the zero mean of eq. 20.
    wavelet.reach = 2.5 if tuning.dilate_phase else 2.5 / dilation
    state.shared_F = settings.F
    if tuning.wavelet_mutation and settings.dither != EACH_MEMBER:
        draw_morlet(state, state.scratch, 1)
        state.shared_F = state.scratch[0]


cdef void draw(State* state, Plan* plan, size_t count) noexcept nogil:
    draw_donors(state, plan, count, RAND_1)  # eq. 11
    if tuning_of(&state.settings).wavelet_mutation and state.settings.dither == EACH_MEMBER:
        draw_morlet(state, plan.F, count)
    else:
        set_all(plan.F, count, state.shared_F)


cdef void draw_gaps(State* state, double* gaps, double log_miss) noexcept nogil:
    cdef size_t k
    fill_uniform(&state.rng, gaps, MOVES_PER_DRAW)
    for k in range(vectors_for(MOVES_PER_DRAW)):
        store(gaps + k * WIDTH, log(1.0 - load(gaps + k * WIDTH)) / splat(log_miss))


cdef void wavelet_crossover(State* state, double** rows, size_t count) noexcept nogil:
    # Eq. 16. Few coordinates move, so draw the geometric gaps between them instead of a coin each.
    cdef double rate = tuning_of(&state.settings).wavelet_rate
    cdef size_t dim = state.dim, total = count * dim, position = 0, i, j, k
    cdef double[MOVES_PER_DRAW] gaps, sigma
    cdef double x, room
    if isnan(rate):
        rate = 0.25 / dim
    cdef double log_miss = scalar_log(1.0 - rate)
    while log_miss < 0:
        draw_gaps(state, gaps, log_miss)
        draw_morlet(state, sigma, MOVES_PER_DRAW)
        for k in range(MOVES_PER_DRAW):
            if gaps[k] >= total - position:
                return
            position += <size_t>gaps[k]
            i, j = position // dim, position % dim
            x = rows[i][j]
            room = (state.high if sigma[k] > 0 else state.low)[j] - x
            rows[i][j] = min(max(x + abs(sigma[k]) * room, state.low[j]), state.high[j])
            position += 1


cdef void propose(State* state) noexcept nogil:
    if state.cursor == 0:
        dilate(state)
        draw(state, &state.plan, state.size)
        draw_binomial(state, &state.settings.CR, 0)
    propose_sweep(state)
    if tuning_of(&state.settings).wavelet_crossover:
        wavelet_crossover(state, state.batch.rows, state.batch_size)


cdef public void describe_wmwcde(Method* method, const Settings* settings) noexcept nogil:
    cdef const Tuning* tuning = tuning_of(settings)
    method.escapes_collapse = tuning.wavelet_crossover and tuning.wavelet_rate != 0
    method.list_settings = list_settings
    method.lay_out = lay_out
    method.draw = draw
    method.propose = propose
    method.accept = accept_sweep
