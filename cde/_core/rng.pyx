"""The random generator."""

from libc.stdint cimport uint32_t, uint64_t

from .lanes cimport (
    WIDTH, as_vec, as_words, load_words, splat, store, store_words, times_word, vectors_for, words,
)


cdef void seed_rng(Rng* rng, uint64_t seed) noexcept nogil:
    cdef size_t lane
    for lane in range(RNG_LANES):
        rng.older[lane] = splitmix(seed, 2 * lane)
        rng.newer[lane] = splitmix(seed, 2 * lane + 1)
    rng.used = RNG_RESERVE


cdef void fill_bytes(Rng* rng, void* out, size_t count) noexcept nogil:
    cdef size_t parts = RNG_LANES // WIDTH, block, part
    cdef words[RNG_LANES] older, newer  # local copies stay in registers
    cdef words mixed
    for part in range(parts):
        older[part] = load_words(&rng.older[part * WIDTH])
        newer[part] = load_words(&rng.newer[part * WIDTH])
    for block in range((count + RNG_BLOCK_BYTES - 1) // RNG_BLOCK_BYTES):
        for part in range(parts):
            store_words(<uint64_t*>out + block * RNG_LANES + part * WIDTH,
                        older[part] + newer[part])
            mixed = older[part] ^ (older[part] << 23)
            older[part] = newer[part]
            newer[part] = mixed ^ (mixed >> 18) ^ older[part] ^ (older[part] >> 5)
    for part in range(parts):
        store_words(&rng.older[part * WIDTH], older[part])
        store_words(&rng.newer[part * WIDTH], newer[part])


cdef void fill_uniform(Rng* rng, double* out, size_t count) noexcept nogil:
    # The top 52 bits become the fraction of a number in [1, 2).
    cdef double* place = out
    fill_bytes(rng, out, count * sizeof(double))
    for _ in range(vectors_for(count)):
        store(place, as_vec((load_words(place) >> 12) | as_words(splat(1.0))) - 1.0)
        place += WIDTH


cdef void fill_below(Rng* rng, uint32_t* out, size_t count, uint32_t limit) noexcept nogil:
    # The top half of a 32-bit draw times the limit. Chances differ by limit / 2^32 at most.
    cdef uint64_t half = 0xFFFFFFFFULL
    cdef uint32_t* place = out
    cdef words pairs
    fill_bytes(rng, out, count * sizeof(uint32_t))
    for _ in range(vectors_for((count + 1) // 2)):
        pairs = load_words(place)
        store_words(place, (times_word(pairs, limit) >> 32)
                    | (times_word(pairs >> 32, limit) & ~half))
        place += 2 * WIDTH
