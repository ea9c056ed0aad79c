"""Which coordinates a trial takes from its mutant."""

from libc.stdint cimport int8_t, int32_t, uint8_t, uint32_t
from libc.string cimport memset

from ..base.lanes cimport (
    WIDTH, flags_below, load, load_words, splat, store, store_words, vectors_for, words,
)
from ..base.mathx cimport log
from ..base.rng cimport RNG_BLOCK_BYTES, fill_below, fill_bytes, fill_flags, fill_uniform
from ..run.state cimport State


cdef inline uint32_t threshold_of(double rate) noexcept nogil:
    return <int32_t>(rate * 65536.0 + 0.5)


cdef void draw_binomial(State* state, const double* rates, size_t rate_step) noexcept nogil:
    cdef int8_t* crossed = state.crossed
    cdef uint8_t* draws = state.crossover_draws
    cdef uint32_t* forced = state.forced
    cdef size_t size = state.size, dim = state.dim, i, block, place
    cdef size_t[4] places
    cdef uint32_t threshold
    cdef words ties
    if rate_step == 0:
        fill_flags(&state.rng, crossed, size * dim, threshold_of(rates[0]))
    else:
        fill_bytes(&state.rng, draws, size * dim + RNG_BLOCK_BYTES)
        # Each member's flags spill into those of the next, which then overwrites them.
        for i in range(size):
            threshold = threshold_of(rates[i * rate_step])
            for block in range(vectors_for((dim + 7) // 8)):
                place = i * dim + block * 8 * WIDTH
                ties = load_words(draws + place + RNG_BLOCK_BYTES)
                store_words(crossed + place,
                            flags_below(load_words(draws + place), ties, threshold))
    fill_below(&state.rng, forced, size, dim)
    for block in range(size // 4):  # a load may wait for each earlier store's address
        for i in range(4):
            places[i] = (4 * block + i) * dim + forced[4 * block + i]
        for i in range(4):
            crossed[places[i]] = -1
    for i in range(size - size % 4, size):
        crossed[i * dim + forced[i]] = -1


cdef void draw_exponential(State* state, double rate) noexcept nogil:
    # A cyclic run from a random coordinate. Its length is geometric, drawn by inversion.
    cdef double* extra = state.scratch
    cdef size_t size = state.size, dim = state.dim, i, start, length, before_end
    cdef int8_t* flags
    fill_below(&state.rng, state.forced, size, dim)
    fill_uniform(&state.rng, extra, size)
    for i in range(vectors_for(size)):
        store(extra + i * WIDTH, log(1.0 - load(extra + i * WIDTH)) / log(splat(rate)))
    memset(state.crossed, 0, size * dim)
    for i in range(size):
        flags, start = state.crossed + i * dim, state.forced[i]
        length = 1 + <size_t>extra[i] if rate < 1 and extra[i] < dim else dim
        before_end = min(length, dim - start)
        memset(flags + start, -1, before_end)
        memset(flags, -1, (length - before_end))
