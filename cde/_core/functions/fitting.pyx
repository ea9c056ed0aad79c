"""Sums of residuals: fits to data, and systems of equations."""

from ..base.lanes cimport (
    MAX_WIDTH, WIDTH, greater, lane_numbers, magnitude, splat, store, vec, vectors_for,
)
from ..base.mathx cimport PI, exp, log, power, sin, square
from .formula cimport Lookup, entry


cdef extern from *:
    """
    /* In these two, each row is the inputs of a measurement, then its result. */
    static const double KOWALIK[11][2] = {
        {0.25, 0.1957}, {0.5, 0.1947}, {1, 0.1735}, {2, 0.16}, {4, 0.0844}, {6, 0.0627},
        {8, 0.0456}, {10, 0.0342}, {12, 0.0323}, {14, 0.0235}, {16, 0.0246},
    };
    static const double MEYER_ROTH[5][3] = {
        {1, 1, 0.126}, {2, 1, 0.219}, {1, 2, 0.076}, {2, 2, 0.126}, {0.1, 0, 0.186},
    };

    static const double TRANSISTOR[4][5] = {
        {0.485, 0.369, 5.2095, 23.3037, 28.5132},
        {0.752, 1.254, 10.0677, 101.779, 111.8467},
        {0.869, 0.703, 22.9274, 111.461, 134.3884},
        {0.982, 1.455, 20.2153, 191.267, 211.4823},
    };

    static const double SOUND_PARAMETERS[6] = {1, 5, -1.5, 4.8, 2, 4.9};

    /* After Herrera and Lozano (2000), but not checked against that paper. */
    static const double LINEAR_SYSTEM[10][10] = {
        {5, 4, 5, 2, 9, 5, 4, 2, 3, 1}, {9, 7, 1, 1, 7, 2, 2, 6, 6, 9},
        {3, 1, 8, 6, 9, 7, 4, 2, 1, 6}, {8, 3, 7, 3, 7, 5, 3, 9, 9, 5},
        {9, 5, 1, 6, 3, 4, 2, 3, 3, 9}, {1, 2, 3, 1, 7, 6, 6, 3, 3, 3},
        {1, 5, 7, 8, 1, 4, 7, 8, 4, 8}, {9, 3, 8, 6, 3, 4, 7, 1, 8, 1},
        {8, 2, 8, 5, 3, 8, 7, 2, 7, 5}, {2, 1, 2, 2, 9, 8, 7, 4, 4, 1},
    };
    """
    const double KOWALIK[11][2]
    const double MEYER_ROTH[5][3]
    const double TRANSISTOR[4][5]
    const double SOUND_PARAMETERS[6]
    const double LINEAR_SYSTEM[10][10]


cdef enum:
    GULF_SAMPLES = 99
    SOUND_SAMPLES = 101


cdef vec kowalik(const vec* x, size_t dim) noexcept nogil:
    cdef vec total = splat(0.0)
    cdef double b, measured
    cdef size_t i
    for i in range(11):
        b, measured = KOWALIK[i][0], KOWALIK[i][1]
        total += square(x[0] * (1.0 + b * x[1]) / (1.0 + b * (x[2] + b * x[3])) - measured)
    return total


cdef vec meyer_roth(const vec* x, size_t dim) noexcept nogil:
    cdef vec total = splat(0.0)
    cdef double t, v, measured
    cdef size_t i
    for i in range(5):
        t, v, measured = MEYER_ROTH[i][0], MEYER_ROTH[i][1], MEYER_ROTH[i][2]
        total += square(t * x[0] * x[2] / (1.0 + t * x[0] + v * x[1]) - measured)
    return total


cdef vec gulf(const vec* x, size_t dim) noexcept nogil:
    cdef double[GULF_SAMPLES + MAX_WIDTH] u
    cdef vec total = splat(0.0), rate = splat(-1.0) / x[0], level
    cdef size_t i
    for i in range(vectors_for(GULF_SAMPLES)):  # the data do not depend on x: a sample a lane
        level = 0.01 * (lane_numbers() + <double>(i * WIDTH + 1))
        store(&u[i * WIDTH], 25.0 + power(-50.0 * log(level), splat(2.0 / 3.0)))
    for i in range(GULF_SAMPLES):
        total += square(exp(rate * power(u[i] - x[1], x[2])) - 0.01 * <double>(i + 1))
    return total


cdef vec neumaier_2(const vec* x, size_t dim) noexcept nogil:
    cdef vec first = splat(0.0), second = first, third = first, fourth = first
    cdef size_t j
    for j in range(4):
        first += x[j]
        second += square(x[j])
        third += square(x[j]) * x[j]
        fourth += square(square(x[j]))
    return (square(first - 8.0) + square(second - 18.0)
            + square(third - 44.0) + square(fourth - 114.0))


cdef vec price_transistor(const vec* x, size_t dim) noexcept nogil:
    cdef vec total = square(x[0] * x[2] - x[1] * x[3]), gain = 1.0 - x[0] * x[1], forward, reverse
    cdef const double* g
    cdef size_t i
    for i in range(4):
        g = TRANSISTOR[i]
        forward = exp(x[4] * (g[0] - 0.001 * (g[2] * x[6] + g[4] * x[7]))) - 1.0
        reverse = exp(x[5] * (g[0] - g[1] - 0.001 * (g[2] * x[6] - g[3] * x[8]))) - 1.0
        total += square(gain * x[2] * forward - g[4] + g[3] * x[1])
        total += square(gain * x[3] * reverse - g[4] * x[0] + g[3])
    return total


cdef inline vec excess_squared(vec excess) noexcept nogil:
    return square(greater(splat(0.0), excess))


cdef inline (vec, vec) polynomial_at_both_signs(const vec* x, double z) noexcept nogil:
    # Of degree 8, highest power first.
    cdef double z2 = z * z
    cdef vec even = (((x[0] * z2 + x[2]) * z2 + x[4]) * z2 + x[6]) * z2 + x[8]
    cdef vec odd = (((x[1] * z2 + x[3]) * z2 + x[5]) * z2 + x[7]) * z
    return even - odd, even + odd


cdef vec storn_chebyshev(const vec* x, size_t dim) noexcept nogil:
    # The polynomial must stay within [-1, 1] at 61 points, and reach T8(1.2) at -1.2 and 1.2.
    cdef vec total = excess_squared(magnitude(x[8]) - 1.0), left, right
    cdef int i
    for i in range(1, 31):
        left, right = polynomial_at_both_signs(x, i / 30.0)
        total += excess_squared(magnitude(left) - 1.0) + excess_squared(magnitude(right) - 1.0)
    left, right = polynomial_at_both_signs(x, 1.2)
    return total + excess_squared(72.660667 - left) + excess_squared(72.660667 - right)


cdef inline vec sound(const vec* x, vec time) noexcept nogil:
    cdef vec phase = (PI / 50.0) * time
    return x[0] * sin(x[1] * phase + x[2] * sin(x[3] * phase + x[4] * sin(x[5] * phase)))


cdef vec fm_sound(const vec* x, size_t dim) noexcept nogil:
    cdef double[SOUND_SAMPLES + MAX_WIDTH] target
    cdef vec[6] parameters
    cdef vec total = splat(0.0)
    cdef size_t i
    for i in range(6):
        parameters[i] = splat(SOUND_PARAMETERS[i])
    for i in range(vectors_for(SOUND_SAMPLES)):  # the target does not depend on x: a time a lane
        store(&target[i * WIDTH], sound(parameters, lane_numbers() + <double>(i * WIDTH)))
    for i in range(SOUND_SAMPLES):
        total += square(sound(x, splat(i)) - target[i])
    return total


cdef vec linear_equations(const vec* x, size_t dim) noexcept nogil:
    cdef vec total = splat(0.0), residual
    cdef size_t i, j
    for i in range(10):
        residual = splat(0.0)
        for j in range(10):
            residual += LINEAR_SYSTEM[i][j] * (x[j] - 1.0)
        total += magnitude(residual)
    return total


cdef void look_in_fitting(Lookup* lookup) noexcept nogil:
    entry(lookup, "kowalik", kowalik)
    entry(lookup, "meyer_roth", meyer_roth)
    entry(lookup, "gulf", gulf)
    entry(lookup, "neumaier_2", neumaier_2)
    entry(lookup, "price_transistor", price_transistor)
    entry(lookup, "storn_chebyshev", storn_chebyshev)
    entry(lookup, "fm_sound", fm_sound)
    entry(lookup, "linear_equations", linear_equations)
