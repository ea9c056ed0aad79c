"""Sums of wells at tabulated places, as in Ali, Khompatraporn and Zabinsky (2005)."""

from ..base.lanes cimport splat, vec
from ..base.mathx cimport PI, cos_pi, exp, square
from .formula cimport Lookup, entry


cdef extern from *:
    """
    /* Each row is a centre, then a constant. */
    static const double SHEKEL[10][5] = {
        {4, 4, 4, 4, 0.1}, {1, 1, 1, 1, 0.2}, {8, 8, 8, 8, 0.2}, {6, 6, 6, 6, 0.4},
        {3, 7, 3, 7, 0.4}, {2, 9, 2, 9, 0.6}, {5, 5, 3, 3, 0.3}, {8, 1, 8, 1, 0.7},
        {6, 2, 6, 2, 0.5}, {7, 3.6, 7, 3.6, 0.5},
    };

    /* From the first International Contest on Evolutionary Optimisation (Bersini et al., 1996). */
    static const double FOXHOLES[30][11] = {
        {9.681, 0.667, 4.783, 9.095, 3.517, 9.325, 6.544, 0.211, 5.122, 2.020, 0.806},
        {9.400, 2.041, 3.788, 7.931, 2.882, 2.672, 3.568, 1.284, 7.033, 7.374, 0.517},
        {8.025, 9.152, 5.114, 7.621, 4.564, 4.711, 2.996, 6.126, 0.734, 4.982, 0.100},
        {2.196, 0.415, 5.649, 6.979, 9.510, 9.166, 6.304, 6.054, 9.377, 1.426, 0.908},
        {8.074, 8.777, 3.467, 1.863, 6.708, 6.349, 4.534, 0.276, 7.633, 1.567, 0.965},
        {7.650, 5.658, 0.720, 2.764, 3.278, 5.283, 7.474, 6.274, 1.409, 8.208, 0.669},
        {1.256, 3.605, 8.623, 6.905, 4.584, 8.133, 6.071, 6.888, 4.187, 5.448, 0.524},
        {8.314, 2.261, 4.224, 1.781, 4.124, 0.932, 8.129, 8.658, 1.208, 5.762, 0.902},
        {0.226, 8.858, 1.420, 0.945, 1.622, 4.698, 6.228, 9.096, 0.972, 7.637, 0.531},
        {7.305, 2.228, 1.242, 5.928, 9.133, 1.826, 4.060, 5.204, 8.713, 8.247, 0.876},
        {0.652, 7.027, 0.508, 4.876, 8.807, 4.632, 5.808, 6.937, 3.291, 7.016, 0.462},
        {2.699, 3.516, 5.874, 4.119, 4.461, 7.496, 8.817, 0.690, 6.593, 9.789, 0.491},
        {8.327, 3.897, 2.017, 9.570, 9.825, 1.150, 1.395, 3.885, 6.354, 0.109, 0.463},
        {2.132, 7.006, 7.136, 2.641, 1.882, 5.943, 7.273, 7.691, 2.880, 0.564, 0.714},
        {4.707, 5.579, 4.080, 0.581, 9.698, 8.542, 8.077, 8.515, 9.231, 4.670, 0.352},
        {8.304, 7.559, 8.567, 0.322, 7.128, 8.392, 1.472, 8.524, 2.277, 7.826, 0.869},
        {8.632, 4.409, 4.832, 5.768, 7.050, 6.715, 1.711, 4.323, 4.405, 4.591, 0.813},
        {4.887, 9.112, 0.170, 8.967, 9.693, 9.867, 7.508, 7.770, 8.382, 6.740, 0.811},
        {2.440, 6.686, 4.299, 1.007, 7.008, 1.427, 9.398, 8.480, 9.950, 1.675, 0.828},
        {6.306, 8.583, 6.084, 1.138, 4.350, 3.134, 7.853, 6.061, 7.457, 2.258, 0.964},
        {0.652, 2.343, 1.370, 0.821, 1.310, 1.063, 0.689, 8.819, 8.833, 9.070, 0.789},
        {5.558, 1.272, 5.756, 9.857, 2.279, 2.764, 1.284, 1.677, 1.244, 1.234, 0.360},
        {3.352, 7.549, 9.817, 9.437, 8.687, 4.167, 2.570, 6.540, 0.228, 0.027, 0.369},
        {8.798, 0.880, 2.370, 0.168, 1.701, 3.680, 1.231, 2.390, 2.499, 0.064, 0.992},
        {1.460, 8.057, 1.336, 7.217, 7.914, 3.615, 9.981, 9.198, 5.292, 1.224, 0.332},
        {0.432, 8.645, 8.774, 0.249, 8.081, 7.461, 4.416, 0.652, 4.002, 4.644, 0.817},
        {0.679, 2.800, 5.523, 3.049, 2.968, 7.225, 6.730, 4.199, 9.614, 9.229, 0.632},
        {4.263, 1.074, 7.286, 5.599, 8.291, 5.200, 9.214, 8.272, 4.398, 4.506, 0.883},
        {9.496, 4.830, 3.150, 8.270, 5.079, 1.231, 5.731, 9.494, 1.883, 9.732, 0.608},
        {4.138, 2.562, 2.532, 9.661, 5.611, 5.500, 6.886, 2.341, 9.699, 6.500, 0.326},
    };

    /* Each row is a centre, a width and a depth. */
    static const double GAUSSIANS[5][4] = {
        {0, 0, 0.1, 0.5}, {1, 0, 0.5, 1.2}, {0, -0.5, 0.5, 1}, {-0.5, 0, 0.5, 1}, {0, 1, 0.5, 1.2},
    };

    typedef struct { double depth, steepness[6], centre[6]; } HartmannWell;
    static const HartmannWell HARTMANN_3[4] = {
        {1.0, {3, 10, 30}, {0.3689, 0.117, 0.2673}},
        {1.2, {0.1, 10, 35}, {0.4699, 0.4387, 0.747}},
        {3.0, {3, 10, 30}, {0.1091, 0.8732, 0.5547}},
        {3.2, {0.1, 10, 35}, {0.03815, 0.5743, 0.8828}},
    };
    static const HartmannWell HARTMANN_6[4] = {
        {1.0, {10, 3, 17, 3.5, 1.7, 8}, {0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886}},
        {1.2, {0.05, 10, 17, 0.1, 8, 14}, {0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991}},
        {3.0, {3, 3.5, 1.7, 10, 17, 8}, {0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665}},
        {3.2, {17, 8, 0.05, 10, 0.1, 14}, {0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381}},
    };
    """
    ctypedef struct HartmannWell:
        double depth
        double steepness[6]
        double centre[6]

    const double SHEKEL[10][5]
    const double FOXHOLES[30][11]
    const double GAUSSIANS[5][4]
    const HartmannWell HARTMANN_3[4]
    const HartmannWell HARTMANN_6[4]


cdef inline vec squared_distance(const vec* x, const double* centre, size_t dim) noexcept nogil:
    cdef vec total = splat(0.0)
    cdef size_t j
    for j in range(dim):
        total += square(x[j] - centre[j])
    return total


cdef inline vec shekel(const vec* x, size_t wells) noexcept nogil:
    cdef vec total = splat(0.0)
    cdef size_t i
    for i in range(wells):
        total -= splat(1.0) / (squared_distance(x, SHEKEL[i], 4) + SHEKEL[i][4])
    return total


cdef vec shekel_5(const vec* x, size_t dim) noexcept nogil:
    return shekel(x, 5)


cdef vec shekel_7(const vec* x, size_t dim) noexcept nogil:
    return shekel(x, 7)


cdef vec shekel_10(const vec* x, size_t dim) noexcept nogil:
    return shekel(x, 10)


cdef vec foxholes(const vec* x, size_t dim) noexcept nogil:
    cdef vec total = splat(0.0)
    cdef size_t i
    for i in range(30):
        total -= splat(1.0) / (squared_distance(x, FOXHOLES[i], dim) + FOXHOLES[i][10])
    return total


cdef vec modified_langerman(const vec* x, size_t dim) noexcept nogil:
    cdef vec total = splat(0.0), gap
    cdef size_t i
    for i in range(5):
        gap = squared_distance(x, FOXHOLES[i], dim)
        total -= FOXHOLES[i][10] * exp((-1.0 / PI) * gap) * cos_pi(gap)
    return total


cdef vec multi_gaussian(const vec* x, size_t dim) noexcept nogil:
    cdef vec total = splat(0.0)
    cdef double width, depth
    cdef size_t i
    for i in range(5):
        width, depth = GAUSSIANS[i][2], GAUSSIANS[i][3]
        total -= depth * exp((-1.0 / (width * width)) * squared_distance(x, GAUSSIANS[i], 2))
    return total


cdef inline vec hartmann(const vec* x, size_t dim, const HartmannWell* wells) noexcept nogil:
    cdef vec total = splat(0.0), exponent
    cdef size_t i, j
    for i in range(4):
        exponent = splat(0.0)
        for j in range(dim):
            exponent -= wells[i].steepness[j] * square(x[j] - wells[i].centre[j])
        total -= wells[i].depth * exp(exponent)
    return total


cdef vec hartmann_3(const vec* x, size_t dim) noexcept nogil:
    return hartmann(x, 3, HARTMANN_3)


cdef vec hartmann_6(const vec* x, size_t dim) noexcept nogil:
    return hartmann(x, 6, HARTMANN_6)


cdef void look_in_wells(Lookup* lookup) noexcept nogil:
    entry(lookup, "shekel_5", shekel_5)
    entry(lookup, "shekel_7", shekel_7)
    entry(lookup, "shekel_10", shekel_10)
    entry(lookup, "foxholes", foxholes)
    entry(lookup, "modified_langerman", modified_langerman)
    entry(lookup, "multi_gaussian", multi_gaussian)
    entry(lookup, "hartmann_3", hartmann_3)
    entry(lookup, "hartmann_6", hartmann_6)
