"""The random generator."""

from libc.stdint cimport int8_t, uint32_t, uint64_t

from .lanes cimport (
    WIDTH, as_vec, as_words, flags_below, load_words, scale_halves, splat, store_words, words,
)


cdef void seed_rng(Rng* rng, uint64_t seed) noexcept nogil:
    cdef size_t lane
    for lane in range(RNG_LANES):
        rng.older[lane] = splitmix(seed, 2 * lane)
        rng.newer[lane] = splitmix(seed, 2 * lane + 1)
    rng.used = RNG_RESERVE


cdef enum Form:
    BITS
    UNIFORMS
    BELOW
    FLAGS


cdef inline words shaped(words bits, words earlier, Form form, uint32_t limit) noexcept nogil:
    if form == UNIFORMS:  # the top 52 bits become the fraction of a number in [1, 2)
        return as_words(as_vec((bits >> 12) | as_words(splat(1.0))) - 1.0)
    if form == BELOW:
        return scale_halves(bits, limit)
    if form == FLAGS:
        return flags_below(bits, earlier, limit)
    return bits


cdef inline void generate(
    Rng* rng, void* out, size_t byte_count, Form form, uint32_t limit
) noexcept nogil:
    cdef size_t parts = RNG_LANES // WIDTH, block, part
    cdef words[RNG_LANES] older, newer, earlier  # local copies stay in registers
    cdef words mixed, bits
    for part in range(parts):
        older[part] = load_words(&rng.older[part * WIDTH])
        newer[part] = load_words(&rng.newer[part * WIDTH])
        earlier[part] = older[part]
    for block in range((byte_count + RNG_BLOCK_BYTES - 1) // RNG_BLOCK_BYTES):
        for part in range(parts):
            bits = older[part] + newer[part]
            store_words(<char*>out + block * RNG_BLOCK_BYTES + part * sizeof(words),
                        shaped(bits, earlier[part], form, limit))
            earlier[part] = bits
            mixed = older[part] ^ (older[part] << 23)
            older[part] = newer[part]
            newer[part] = mixed ^ (mixed >> 18) ^ older[part] ^ (older[part] >> 5)
    for part in range(parts):
        store_words(&rng.older[part * WIDTH], older[part])
        store_words(&rng.newer[part * WIDTH], newer[part])


cdef void fill_bytes(Rng* rng, void* out, size_t count) noexcept nogil:
    generate(rng, out, count, BITS, 0)


cdef void fill_uniform(Rng* rng, double* out, size_t count) noexcept nogil:
    generate(rng, out, count * sizeof(double), UNIFORMS, 0)


cdef void fill_below(Rng* rng, uint32_t* out, size_t count, uint32_t limit) noexcept nogil:
    # Chances differ by limit / 2^32 at most.
    generate(rng, out, count * sizeof(uint32_t), BELOW, limit)


cdef void fill_flags(Rng* rng, int8_t* out, size_t count, uint32_t threshold) noexcept nogil:
    generate(rng, out, count, FLAGS, threshold)
