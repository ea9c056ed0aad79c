"""The functions of Yao, Liu and Lin (1999) and of Lai, Yeung and Leung (2009)."""

from ..base.lanes cimport choose, equal, greater, magnitude, past_nearest, root, splat, vec
from ..base.mathx cimport PI, cos, exp, floor, sin, sin_pi_squared, square
from .formula cimport Lookup, entry, sum_of_squares


cdef enum:
    STRETCH = 64


cdef vec sphere(const vec* x, size_t dim) noexcept nogil:
    return sum_of_squares(x, dim)


cdef vec schwefel_2_22(const vec* x, size_t dim) noexcept nogil:
    cdef vec total = splat(0.0), product = splat(1.0)
    cdef size_t j
    for j in range(dim):
        total += magnitude(x[j])
        product *= magnitude(x[j])
    # The product is NaN when a zero follows an overflow.
    return total + greater(product, splat(0.0))


cdef vec schwefel_1_2(const vec* x, size_t dim) noexcept nogil:
    cdef vec total = splat(0.0), partial = splat(0.0)
    cdef size_t j
    for j in range(dim):
        partial += x[j]
        total += square(partial)
    return total


cdef vec schwefel_2_21(const vec* x, size_t dim) noexcept nogil:
    cdef vec largest = splat(0.0), total = splat(0.0)
    cdef size_t j
    for j in range(dim):
        largest = greater(magnitude(x[j]), largest)
        total += magnitude(x[j])  # only to carry a NaN
    return choose(equal(total, total), largest, total)


cdef vec rosenbrock(const vec* x, size_t dim) noexcept nogil:
    # Two terms at a time, or each would wait for the last addition.
    cdef vec across = splat(0.0), along = splat(0.0)
    cdef size_t j = 1 - dim % 2
    if j:
        across, along = square(x[1] - square(x[0])), square(x[0] - 1.0)
    while j + 2 < dim:
        across += square(x[j + 1] - square(x[j])) + square(x[j + 2] - square(x[j + 1]))
        along += square(x[j] - 1.0) + square(x[j + 1] - 1.0)
        j += 2
    return 100.0 * across + along


cdef vec step(const vec* x, size_t dim) noexcept nogil:
    cdef vec total = splat(0.0)
    cdef size_t j
    for j in range(dim):
        total += square(floor(x[j] + 0.5))
    return total


cdef vec quartic(const vec* x, size_t dim) noexcept nogil:
    cdef vec total = splat(0.0), weight = splat(0.0)
    cdef size_t j
    for j in range(dim):
        weight += 1.0
        total += weight * square(square(x[j]))
    return total


cdef vec schwefel_sine(const vec* x, size_t dim) noexcept nogil:
    cdef vec total = splat(0.0)
    cdef size_t j
    for j in range(dim):
        total -= x[j] * sin(root(magnitude(x[j])))
    return total


cdef vec schwefel_2_26(const vec* x, size_t dim) noexcept nogil:
    return schwefel_sine(x, dim) + 418.98288727243369 * dim


cdef inline vec ripple(vec z) noexcept nogil:
    # sin^2(pi r) over a constant, from z = r^2 <= 1/4. The factors of a fitted polynomial take
    # fewer operations than its terms, and do not wait for each other. The error is under 6 ulp.
    cdef vec first = ((z - 10.459724378728568) * z + 50.885253340696174) * (z - 0.9999998424081313)
    cdef vec second = ((z - 1.1485444744486029) * z + 133.28769649095244) * (
        (z - 9.441283330752984) * z + 21.917645200285616
    )
    return square(first * second) * z


cdef vec rastrigin(const vec* x, size_t dim) noexcept nogil:
    # 10 - 10 cos(2 pi x) = 20 sin^2(pi x), which does not cancel near the minimum. In two short
    # loops the processor overlaps more coordinates than in one long one.
    cdef vec[STRETCH] offsets
    cdef vec squares = splat(0.0), ripples = splat(0.0)
    cdef size_t count, j
    while dim:
        count = min(dim, <size_t>STRETCH)
        for j in range(count):
            offsets[j] = square(past_nearest(x[j]))
        for j in range(count):
            squares += square(x[j])
            ripples += ripple(offsets[j])
        x, dim = x + count, dim - count
    ripples = 8.932604101108828e-09 * greater(ripples, splat(0.0))  # which drops a NaN
    return squares + ripples + 1e-64 - 1e-64  # 0 below 1e-80, or a run ends among slow subnormals


cdef vec ackley(const vec* x, size_t dim) noexcept nogil:
    # Arranged to give exactly 0 at the origin.
    cdef vec squares = splat(0.0), ripples = splat(0.0), count = splat(dim)
    cdef size_t j
    for j in range(dim):
        squares += square(x[j])
        ripples += sin_pi_squared(x[j])
    return (20.0 * (1.0 - exp(-0.2 * root(squares / count)))
            + 2.718281828459045 * (1.0 - exp(-2.0 * ripples / count)))


cdef vec griewank(const vec* x, size_t dim) noexcept nogil:
    cdef vec squares = splat(0.0), product = splat(1.0), position = splat(0.0)
    cdef size_t j
    for j in range(dim):
        position += 1.0
        squares += square(x[j])
        product *= cos(x[j] / root(position))
    return squares / splat(4000.0) - product + 1.0


cdef inline vec penalty(const vec* x, size_t dim, double edge) noexcept nogil:
    # The sum of u(x, edge, 100, 4).
    cdef vec total = splat(0.0)
    cdef size_t j
    for j in range(dim):
        total += square(square(greater(splat(0.0), magnitude(x[j]) - edge)))
    return 100.0 * total


cdef vec levy_montalvo_1(const vec* x, size_t dim) noexcept nogil:
    # w is the usual y - 1; sin^2(pi w) = sin^2(pi y).
    cdef vec w = 0.25 * (x[0] + 1.0), total = 10.0 * sin_pi_squared(w), previous
    cdef size_t j
    for j in range(1, dim):
        previous, w = w, 0.25 * (x[j] + 1.0)
        total += square(previous) * (1.0 + 10.0 * sin_pi_squared(w))
    return (PI / dim) * (total + square(w))


cdef vec levy_montalvo_2(const vec* x, size_t dim) noexcept nogil:
    cdef vec total = sin_pi_squared(3.0 * x[0]), last = x[dim - 1]
    cdef size_t j
    for j in range(1, dim):
        total += square(x[j - 1] - 1.0) * (1.0 + sin_pi_squared(3.0 * x[j]))
    return 0.1 * (total + square(last - 1.0) * (1.0 + sin_pi_squared(2.0 * last)))


cdef vec penalized_1(const vec* x, size_t dim) noexcept nogil:
    return levy_montalvo_1(x, dim) + penalty(x, dim, 10.0)


cdef vec penalized_2(const vec* x, size_t dim) noexcept nogil:
    return levy_montalvo_2(x, dim) + penalty(x, dim, 5.0)


cdef vec easom(const vec* x, size_t dim) noexcept nogil:
    return -cos(x[0]) * cos(x[1]) * exp(-square(x[0] - PI) - square(x[1] - PI))


cdef inline vec sinc(vec x) noexcept nogil:
    # Below 1e-8 the ratio rounds to 1, and tiny arguments would lose digits.
    return choose(equal(1.0 - square(x), splat(1.0)), splat(1.0), sin(x) / x)


cdef vec mexican_hat(const vec* x, size_t dim) noexcept nogil:
    return -sinc(x[0]) * sinc(x[1])


cdef vec six_hump_camel(const vec* x, size_t dim) noexcept nogil:
    cdef vec u2 = square(x[0]), v2 = square(x[1])
    return u2 * (4.0 + u2 * (u2 / splat(3.0) - 2.1)) + x[0] * x[1] + 4.0 * v2 * (v2 - 1.0)


cdef void look_in_classic(Lookup* lookup) noexcept nogil:
    entry(lookup, "sphere", sphere)
    entry(lookup, "schwefel_2_22", schwefel_2_22)
    entry(lookup, "schwefel_1_2", schwefel_1_2)
    entry(lookup, "schwefel_2_21", schwefel_2_21)
    entry(lookup, "rosenbrock", rosenbrock)
    entry(lookup, "step", step)
    entry(lookup, "quartic", quartic)
    entry(lookup, "schwefel_sine", schwefel_sine)
    entry(lookup, "schwefel_2_26", schwefel_2_26)
    entry(lookup, "rastrigin", rastrigin)
    entry(lookup, "ackley", ackley)
    entry(lookup, "griewank", griewank)
    entry(lookup, "levy_montalvo_1", levy_montalvo_1)
    entry(lookup, "levy_montalvo_2", levy_montalvo_2)
    entry(lookup, "penalized_1", penalized_1)
    entry(lookup, "penalized_2", penalized_2)
    entry(lookup, "easom", easom)
    entry(lookup, "mexican_hat", mexican_hat)
    entry(lookup, "six_hump_camel", six_hump_camel)
