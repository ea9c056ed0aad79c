"""The closed formulas of three or more variables in Ali, Khompatraporn and Zabinsky (2005)."""

from ..base.lanes cimport choose, greater, less, magnitude, root, splat, vec
from ..base.mathx cimport PI, cos_pi, exp, log, power, sin, sin_pi_squared, square
from .angles cimport atan2, tan
from .formula cimport Lookup, entry, sum_of_squares


cdef extern from *:
    """
    static const double ODD_SQUARE_CENTRE[10] = {1, 1.3, 0.8, -0.4, -1.3, 1.6, -2, -6, 0.5, 1.4};
    """
    const double ODD_SQUARE_CENTRE[10]


cdef inline vec fourth(vec x) noexcept nogil:
    return square(square(x))


cdef vec cosine_mixture(const vec* x, size_t dim) noexcept nogil:
    cdef vec ripples = splat(0.0)
    cdef size_t j
    for j in range(dim):
        ripples += cos_pi(5.0 * x[j])
    return sum_of_squares(x, dim) - 0.1 * ripples


cdef inline vec michalewicz_term(vec y, double position) noexcept nogil:
    cdef vec sine4 = square(sin_pi_squared((position / (PI * PI)) * square(y)))
    return sin(y) * sine4 * fourth(sine4)


cdef vec epistatic_michalewicz(const vec* x, size_t dim) noexcept nogil:
    # Each pair of variables is turned by 30 degrees.
    cdef double cosine = 0.8660254037844386, sine = 0.5
    cdef vec total = splat(0.0)
    cdef size_t j
    for j in range(0, dim - 1, 2):
        total -= michalewicz_term(cosine * x[j] - sine * x[j + 1], j + 1)
        total -= michalewicz_term(sine * x[j] + cosine * x[j + 1], j + 2)
    return total


cdef vec exponential(const vec* x, size_t dim) noexcept nogil:
    return -exp(-0.5 * sum_of_squares(x, dim))


cdef vec helical_valley(const vec* x, size_t dim) noexcept nogil:
    cdef vec turn = atan2(x[1], x[0]) * (0.5 / PI), radius = root(sum_of_squares(x, 2))
    turn = choose(less(turn, splat(-0.25)), turn + 1.0, turn)
    return 100.0 * (square(x[2] - 10.0 * turn) + square(radius - 1.0)) + square(x[2])


cdef vec miele_cantrell(const vec* x, size_t dim) noexcept nogil:
    cdef vec gap = x[1] - x[2]
    return (fourth(exp(x[0]) - x[1]) + 100.0 * square(gap) * fourth(gap)
            + fourth(tan(x[2] - x[3])) + square(fourth(x[0])))


cdef vec neumaier_3(const vec* x, size_t dim) noexcept nogil:
    cdef vec total = square(x[0] - 1.0)
    cdef size_t j
    for j in range(1, dim):
        total += square(x[j] - 1.0) - x[j] * x[j - 1]
    return total


cdef vec odd_square(const vec* x, size_t dim) noexcept nogil:
    cdef vec squares = splat(0.0), largest = splat(0.0), gap
    cdef size_t j
    for j in range(10):
        gap = magnitude(x[j] - ODD_SQUARE_CENTRE[j])
        squares += square(gap)
        largest = greater(gap, largest)
    cdef vec reach = root(splat(10.0)) * largest
    return -(1.0 + 0.2 * root(squares) / (reach + 0.01)) * cos_pi(reach) * exp((-0.5 / PI) * reach)


cdef vec paviani(const vec* x, size_t dim) noexcept nogil:
    # Infinite on the faces of the box, and just past them, where rounding may put a shifted point.
    cdef vec zero = splat(0.0), walls = zero, product = splat(1.0)
    cdef size_t j
    for j in range(dim):
        walls += square(log(greater(zero, x[j] - 2.0))) + square(log(greater(zero, 10.0 - x[j])))
        product *= x[j]
    return walls - power(product, splat(0.2))


cdef vec powell_quartic(const vec* x, size_t dim) noexcept nogil:
    return (square(x[0] + 10.0 * x[1]) + 5.0 * square(x[2] - x[3])
            + fourth(x[1] - 2.0 * x[2]) + 10.0 * fourth(x[0] - x[3]))


cdef vec salomon(const vec* x, size_t dim) noexcept nogil:
    cdef vec radius = root(sum_of_squares(x, dim))
    return 2.0 * sin_pi_squared(radius) + 0.1 * radius


cdef vec sinusoidal(const vec* x, size_t dim) noexcept nogil:
    cdef vec slow = splat(1.0), fast = splat(1.0)
    cdef size_t j
    for j in range(dim):
        slow *= sin(x[j] - PI / 6.0)
        fast *= sin(5.0 * (x[j] - PI / 6.0))
    return -2.5 * slow - fast


cdef vec wood(const vec* x, size_t dim) noexcept nogil:
    cdef vec b = x[1] - 1.0, d = x[3] - 1.0
    return (100.0 * square(x[1] - square(x[0])) + square(1.0 - x[0])
            + 90.0 * square(x[3] - square(x[2])) + square(1.0 - x[2])
            + 10.1 * (square(b) + square(d)) + 19.8 * b * d)


cdef void look_in_spatial(Lookup* lookup) noexcept nogil:
    entry(lookup, "cosine_mixture", cosine_mixture)
    entry(lookup, "epistatic_michalewicz", epistatic_michalewicz)
    entry(lookup, "exponential", exponential)
    entry(lookup, "helical_valley", helical_valley)
    entry(lookup, "miele_cantrell", miele_cantrell)
    entry(lookup, "neumaier_3", neumaier_3)
    entry(lookup, "odd_square", odd_square)
    entry(lookup, "paviani", paviani)
    entry(lookup, "powell_quartic", powell_quartic)
    entry(lookup, "salomon", salomon)
    entry(lookup, "sinusoidal", sinusoidal)
    entry(lookup, "wood", wood)
