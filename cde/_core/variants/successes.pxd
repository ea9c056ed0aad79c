# Means over a generation's successful trials, weighted by their improvements.

from libc.math cimport INFINITY

from ..state cimport Score


cdef inline double improvement(Score loser, Score winner) noexcept nogil:
    # Infinite where it cannot be measured in the objective's units.
    cdef double gain = loser.value - winner.value
    cdef bint comparable = max(loser.violation, 0.0) == max(winner.violation, 0.0)
    return gain if comparable and gain < INFINITY else INFINITY


cdef inline void normalise_weights(double* gains, size_t count) noexcept nogil:
    # The largest becomes 1, so that sums cannot overflow. Infinite gains count as the largest.
    cdef double largest = 0
    cdef size_t k
    for k in range(count):
        largest = max(largest, gains[k] if gains[k] < INFINITY else 0.0)
    for k in range(count):
        gains[k] = gains[k] / largest if gains[k] < largest else 1.0


cdef inline double mean_of(
    const double* values, const double* weights, size_t count, bint lehmer
) noexcept nogil:
    cdef double above = 0, below = 0, weight
    cdef size_t k
    for k in range(count):
        weight = weights[k] * values[k] if lehmer else weights[k]
        above += weight * values[k]
        below += weight
    return above / below if below > 0 else 0.0
