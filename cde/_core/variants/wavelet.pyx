"""DE with wavelet mutation and wavelet crossover (Lai, Yeung and Leung 2009)."""

from libc.math cimport isnan

from ..crossover cimport draw_binomial
from ..lanes cimport WIDTH, load, splat, store, vec, vectors_for
from ..mathx cimport PI, cos_pi, exp, log, scalar_log, scalar_power, scalar_root
from ..mutation cimport draw_donors
from ..rng cimport fill_uniform
from ..settings cimport EACH_MEMBER, RAND_1, Settings
from ..state cimport Layout, Plan, State, Variant, set_all, take
from .sweep cimport accept_sweep, propose_sweep, share_spent


cdef enum:
    MOVES_PER_DRAW = 16


cdef struct Wavelet:
    double amplitude  # 1 / sqrt(a)
    double reach  # the wavelet's argument is uniform in [-reach, reach]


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
    cdef Wavelet* wavelet = <Wavelet*>state.own
    cdef double exponent = 1.0 - scalar_power(1.0 - share_spent(state), settings.shape)
    cdef double dilation = scalar_power(settings.max_dilation, exponent)  # eq. 15
    wavelet.amplitude = 1.0 / scalar_root(dilation)
    # As printed, the phase stays within 2.5 while the wavelet widens. Late draws are then all
    # positive, against the zero mean of eq. 20.
    wavelet.reach = 2.5 if settings.dilate_phase else 2.5 / dilation
    state.shared_F = settings.F
    if settings.wavelet_mutation and settings.dither != EACH_MEMBER:
        draw_morlet(state, state.scratch, 1)
        state.shared_F = state.scratch[0]


cdef void draw(State* state, Plan* plan, size_t count) noexcept nogil:
    draw_donors(state, plan, count, RAND_1)  # eq. 11
    if state.settings.wavelet_mutation and state.settings.dither == EACH_MEMBER:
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
    cdef double rate = state.settings.wavelet_rate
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
    if state.settings.wavelet_crossover:
        wavelet_crossover(state, state.batch.rows, state.batch_size)


cdef void describe_wavelet(Variant* variant, const Settings* settings) noexcept nogil:
    variant.escapes_collapse = settings.wavelet_crossover and settings.wavelet_rate != 0
    variant.lay_out = lay_out
    variant.draw = draw
    variant.propose = propose
    variant.accept = accept_sweep
