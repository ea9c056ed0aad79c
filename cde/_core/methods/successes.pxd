# Means over a generation's successful trials, weighted by their improvements.

from libc.math cimport INFINITY

from ..base.algebra cimport dot
from ..base.lanes cimport (
    WIDTH, choose, equal, greater, highest_lane, less, load, mask, splat, store, vec, vectors_for,
)
from ..operators.selection cimport no_worse
from ..run.state cimport Points


cdef inline void measure_gains(
    double* gains, Points before, Points after, size_t count
) noexcept nogil:
    # Negative for a loss, 0 for a tie, and infinite where the objective's units cannot measure it.
    cdef vec old, old_violation, new, new_violation, gain
    cdef mask measurable
    cdef size_t block, i
    for block in range(vectors_for(count)):
        i = block * WIDTH
        old, old_violation = load(before.values + i), load(before.violations + i)
        new, new_violation = load(after.values + i), load(after.violations + i)
        measurable = less(old - new, splat(INFINITY)) & equal(greater(old_violation, splat(0.0)),
                                                              greater(new_violation, splat(0.0)))
        gain = choose(measurable, old - new, splat(INFINITY))
        gain = choose(no_worse(old, old_violation, new, new_violation), splat(0.0), gain)
        gain = choose(no_worse(new, new_violation, old, old_violation), gain, splat(-1.0))
        store(gains + i, gain)


cdef inline void normalise_weights(double* gains, size_t count) noexcept nogil:
    # The largest becomes 1, so that sums cannot overflow. Infinite gains count as the largest.
    cdef vec largest = splat(0.0), gain
    cdef size_t block
    store(gains + count, largest)
    for block in range(vectors_for(count)):
        gain = load(gains + block * WIDTH)
        largest = greater(choose(less(gain, splat(INFINITY)), gain, largest), largest)
    largest = splat(highest_lane(largest))
    for block in range(vectors_for(count)):
        gain = load(gains + block * WIDTH)
        store(gains + block * WIDTH, choose(less(gain, largest), gain / largest, splat(1.0)))


cdef inline double mean_of(
    const double* values, const double* weights, double* work, size_t count, bint lehmer
) noexcept nogil:
    cdef size_t block, i
    for block in range(vectors_for(count)):
        i = block * WIDTH
        store(work + i, load(values + i) if lehmer else splat(1.0))
    cdef double below = dot(weights, work, count)
    for block in range(vectors_for(count)):
        i = block * WIDTH
        store(work + i, load(work + i) * load(values + i))
    return dot(weights, work, count) / below if below > 0 else 0.0
