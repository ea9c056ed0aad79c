"""The functions of two variables in Ali, Khompatraporn and Zabinsky (2005)."""

from ..base.lanes cimport magnitude, root, splat, vec
from ..base.mathx cimport PI, cos, cos_pi, exp, power, sin, sin_pi_squared, square
from .formula cimport Lookup, entry, sum_of_squares


cdef vec aluffi_pentini(const vec* x, size_t dim) noexcept nogil:
    cdef vec u2 = square(x[0])
    return u2 * (0.25 * u2 - 0.5) + 0.1 * x[0] + 0.5 * square(x[1])


cdef vec becker_lago(const vec* x, size_t dim) noexcept nogil:
    return square(magnitude(x[0]) - 5.0) + square(magnitude(x[1]) - 5.0)


cdef vec bohachevsky_1(const vec* x, size_t dim) noexcept nogil:
    # 1 - cos(2 a) = 2 sin^2(a), which does not cancel near the minimum.
    return (square(x[0]) + 2.0 * square(x[1])
            + 0.6 * sin_pi_squared(1.5 * x[0]) + 0.8 * sin_pi_squared(2.0 * x[1]))


cdef vec bohachevsky_2(const vec* x, size_t dim) noexcept nogil:
    return square(x[0]) + 2.0 * square(x[1]) + 0.3 * (1.0 - cos_pi(3.0 * x[0]) * cos_pi(4.0 * x[1]))


cdef vec branin(const vec* x, size_t dim) noexcept nogil:
    cdef vec valley = x[1] - (5.1 / (4.0 * PI * PI)) * square(x[0]) + (5.0 / PI) * x[0] - 6.0
    return square(valley) + (10.0 - 10.0 / (8.0 * PI)) * cos(x[0]) + 10.0


cdef vec three_hump_camel(const vec* x, size_t dim) noexcept nogil:
    cdef vec u2 = square(x[0])
    return u2 * (2.0 + u2 * (u2 / splat(6.0) - 1.05)) + x[0] * x[1] + square(x[1])


cdef vec dekkers_aarts(const vec* x, size_t dim) noexcept nogil:
    cdef vec r4 = square(sum_of_squares(x, 2))
    return 1e5 * square(x[0]) + square(x[1]) + r4 * (1e-5 * r4 - 1.0)


cdef vec goldstein_price(const vec* x, size_t dim) noexcept nogil:
    # Each factor is a polynomial in one combination of the variables, and is least where that
    # is 0. The expanded form cancels, and dips below 3.
    cdef vec s = x[0] + x[1] + 1.0, t = 2.0 * x[0] - 3.0 * x[1] - 3.0
    return ((1.0 + square(s) * (36.0 + s * (3.0 * s - 20.0)))
            * (3.0 + square(t) * (36.0 + t * (3.0 * t + 20.0))))


cdef vec hosaki(const vec* x, size_t dim) noexcept nogil:
    cdef vec u = x[0]
    return (1.0 + u * (-8.0 + u * (7.0 + u * (0.25 * u - 7.0 / 3.0)))) * square(x[1]) * exp(-x[1])


cdef vec mccormick(const vec* x, size_t dim) noexcept nogil:
    return sin(x[0] + x[1]) + square(x[0] - x[1]) - 1.5 * x[0] + 2.5 * x[1] + 1.0


cdef vec modified_rosenbrock(const vec* x, size_t dim) noexcept nogil:
    return 100.0 * square(x[1] - square(x[0])) + square(6.4 * square(x[1] - 0.5) - x[0] - 0.6)


cdef vec periodic(const vec* x, size_t dim) noexcept nogil:
    return 1.0 + square(sin(x[0])) + square(sin(x[1])) - 0.1 * exp(-sum_of_squares(x, 2))


cdef vec schaffer_1(const vec* x, size_t dim) noexcept nogil:
    cdef vec r2 = sum_of_squares(x, 2)
    return 0.5 + (square(sin(root(r2))) - 0.5) / square(1.0 + 0.001 * r2)


cdef vec schaffer_2(const vec* x, size_t dim) noexcept nogil:
    cdef vec r2 = sum_of_squares(x, 2)
    return root(root(r2)) * (square(sin(50.0 * power(r2, splat(0.1)))) + 1.0)


cdef inline vec shubert_factor(vec x) noexcept nogil:
    cdef vec total = splat(0.0), weight = splat(0.0)
    cdef int _
    for _ in range(5):
        weight += 1.0
        total += weight * cos((weight + 1.0) * x + weight)
    return total


cdef vec shubert(const vec* x, size_t dim) noexcept nogil:
    return shubert_factor(x[0]) * shubert_factor(x[1])


cdef void look_in_planar(Lookup* lookup) noexcept nogil:
    entry(lookup, "aluffi_pentini", aluffi_pentini)
    entry(lookup, "becker_lago", becker_lago)
    entry(lookup, "bohachevsky_1", bohachevsky_1)
    entry(lookup, "bohachevsky_2", bohachevsky_2)
    entry(lookup, "branin", branin)
    entry(lookup, "three_hump_camel", three_hump_camel)
    entry(lookup, "dekkers_aarts", dekkers_aarts)
    entry(lookup, "goldstein_price", goldstein_price)
    entry(lookup, "hosaki", hosaki)
    entry(lookup, "mccormick", mccormick)
    entry(lookup, "modified_rosenbrock", modified_rosenbrock)
    entry(lookup, "periodic", periodic)
    entry(lookup, "schaffer_1", schaffer_1)
    entry(lookup, "schaffer_2", schaffer_2)
    entry(lookup, "shubert", shubert)
