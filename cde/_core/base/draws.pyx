"""Distributions made from uniform draws."""

from libc.stdint cimport uint64_t

from .lanes cimport (
    WIDTH, as_vec, as_words, load, load_words, magnitude, root, splat, store, vec, vectors_for,
    words,
)
from .mathx cimport TWO_TO_52, cos_pi, log_of_normal, sin_pi_reduced
from .rng cimport Rng, fill_bytes, fill_uniform


cdef void fill_normal(
    Rng* rng, double* out, size_t count, double centre, double scale
) noexcept nogil:
    # Box and Muller (1958). The first half of a group gives radii, and the second angles.
    cdef size_t groups = (count + DRAW_GROUP - 1) // DRAW_GROUP, half = DRAW_GROUP // 2, group, k
    cdef double* place
    cdef vec radius, angle
    fill_uniform(rng, out, groups * DRAW_GROUP)
    for group in range(groups):  # two short chains of dependencies overlap better than a long one
        for k in range(half // WIDTH):
            place = out + group * DRAW_GROUP + k * WIDTH
            store(place, log_of_normal(1.0 - load(place), splat(0.0)))
    for group in range(groups):
        for k in range(half // WIDTH):
            place = out + group * DRAW_GROUP + k * WIDTH
            radius = scale * root(-2.0 * load(place))
            angle = 2.0 * load(place + half)
            store(place, centre + radius * cos_pi(angle))
            store(place + half, centre + radius * cos_pi(angle - 0.5))


cdef inline vec standard_sum(words sums) noexcept nogil:
    # Of four bytes, in the lowest 16 bits. Its mean is 510, and its variance 21845.
    cdef uint64_t lowest = 0xFFFF
    cdef vec total = as_vec((sums & lowest) | as_words(splat(TWO_TO_52))) - (TWO_TO_52 + 510.0)
    return total * 0.006765875086793227


cdef void fill_bell(Rng* rng, double* out, size_t count) noexcept nogil:
    # A word gives two. The words wait in the second half of `out`, which fills from the front.
    cdef size_t groups = (count + DRAW_GROUP - 1) // DRAW_GROUP, half = DRAW_GROUP // 2, group, k
    cdef const double* draws = out + groups * half
    cdef uint64_t alternate = 0x00FF00FF00FF00FFULL
    cdef words sums
    fill_bytes(rng, out + groups * half, groups * half * sizeof(double))
    for group in range(groups):
        for k in range(half // WIDTH):
            sums = load_words(draws + group * half + k * WIDTH)
            sums = (sums & alternate) + ((sums >> 8) & alternate)
            sums = sums + (sums >> 16)
            store(out + group * DRAW_GROUP + k * WIDTH, standard_sum(sums))
            store(out + group * DRAW_GROUP + half + k * WIDTH, standard_sum(sums >> 32))


cdef void fill_cauchy(
    Rng* rng, double* out, size_t count, double centre, double scale
) noexcept nogil:
    cdef size_t k
    cdef vec angle
    fill_uniform(rng, out, count)
    for k in range(vectors_for(count)):
        angle = load(out + k * WIDTH) - 0.4999999999999999  # never quite a right angle
        store(out + k * WIDTH,
              centre + scale * sin_pi_reduced(angle) / sin_pi_reduced(0.5 - magnitude(angle)))


cdef void fill_between(Rng* rng, double* out, size_t count, double low, double high) noexcept nogil:
    cdef size_t k
    fill_uniform(rng, out, count)
    for k in range(vectors_for(count)):
        store(out + k * WIDTH, low + load(out + k * WIDTH) * (high - low))
