# xorshift128+ (Vigna 2017, shifts 23, 18, 5) in eight lanes, whatever the machine's width.
# A block is one step of each lane.

from libc.stdint cimport int8_t, uint32_t, uint64_t


cdef enum:
    RNG_LANES = 8
    RNG_BLOCK_BYTES = 64
    RNG_RESERVE = 32


cdef struct Rng:
    uint64_t[RNG_LANES] older
    uint64_t[RNG_LANES] newer
    double[RNG_RESERVE] reserve  # uniforms drawn ahead, for callers that want one at a time
    size_t used


cdef extern void seed_rng(Rng* rng, uint64_t seed) noexcept nogil

# These write whole blocks: the output needs room for the last one.
cdef extern void fill_bytes(Rng* rng, void* out, size_t count) noexcept nogil
cdef extern void fill_uniform(Rng* rng, double* out, size_t count) noexcept nogil
cdef extern void fill_below(Rng* rng, uint32_t* out, size_t count, uint32_t limit) noexcept nogil
# Each is set with a chance of threshold / 65536. A byte decides, and the block before breaks ties.
cdef extern void fill_flags(Rng* rng, int8_t* out, size_t count, uint32_t threshold) noexcept nogil


cdef inline uint64_t splitmix(uint64_t seed, uint64_t position) noexcept nogil:
    # Output number `position` of splitmix64 (Steele, Lea and Flood 2014).
    cdef uint64_t z = seed + (position + 1) * 0x9E3779B97F4A7C15ULL
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)


cdef inline double uniform(Rng* rng) noexcept nogil:
    if rng.used == RNG_RESERVE:
        fill_uniform(rng, rng.reserve, RNG_RESERVE)
        rng.used = 0
    rng.used += 1
    return rng.reserve[rng.used - 1]


cdef inline uint32_t below(Rng* rng, uint32_t limit) noexcept nogil:
    return <uint32_t>(uniform(rng) * limit)
