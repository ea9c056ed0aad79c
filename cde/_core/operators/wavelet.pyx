"""Wavelet draws, and the crossover that moves single coordinates by them."""

from ..base.lanes cimport WIDTH, load, splat, store, vec, vectors_for
from ..base.mathx cimport PI, cos_pi, exp, log, scalar_log
from ..base.rng cimport Rng, fill_uniform
from ..run.state cimport State


cdef enum:
    MOVES_PER_DRAW = 16


cdef void draw_morlet(Rng* rng, Wavelet wavelet, double* out, size_t count) noexcept nogil:
    # Eqs. 14 and 19.
    cdef size_t k
    cdef vec z
    fill_uniform(rng, out, count)
    for k in range(vectors_for(count)):
        z = wavelet.reach * (2.0 * load(out + k * WIDTH) - 1.0)
        store(out + k * WIDTH, wavelet.amplitude * exp(-0.5 * z * z) * cos_pi((5.0 / PI) * z))


cdef void draw_gaps(State* state, double* gaps, double log_miss) noexcept nogil:
    cdef size_t k
    fill_uniform(&state.rng, gaps, MOVES_PER_DRAW)
    for k in range(vectors_for(MOVES_PER_DRAW)):
        store(gaps + k * WIDTH, log(1.0 - load(gaps + k * WIDTH)) / splat(log_miss))


cdef void cross_wavelet(
    State* state, Wavelet wavelet, double rate, double** rows, size_t count
) noexcept nogil:
    # Eq. 16. Few coordinates move, so draw the geometric gaps between them instead of a coin each.
    cdef size_t dim = state.dim, total = count * dim, position = 0, i, j, k
    cdef double[MOVES_PER_DRAW] gaps, sigma
    cdef double x, room, log_miss = scalar_log(1.0 - rate)
    while log_miss < 0:
        draw_gaps(state, gaps, log_miss)
        draw_morlet(&state.rng, wavelet, sigma, MOVES_PER_DRAW)
        for k in range(MOVES_PER_DRAW):
            if gaps[k] >= total - position:
                return
            position += <size_t>gaps[k]
            i, j = position // dim, position % dim
            x = rows[i][j]
            room = (state.high if sigma[k] > 0 else state.low)[j] - x
            rows[i][j] = min(max(x + abs(sigma[k]) * room, state.low[j]), state.high[j])
            position += 1
