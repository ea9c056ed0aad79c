"""The core's elementary functions, as formulas, so that tests can reach them."""

from ..base.lanes cimport vec
from ..base.mathx cimport cos, cos_pi, exp, floor, log, sin
from .angles cimport atan2, tan
from .formula cimport Lookup, entry


cdef vec exp_of(const vec* x, size_t dim) noexcept nogil:
    return exp(x[0])


cdef vec log_of(const vec* x, size_t dim) noexcept nogil:
    return log(x[0])


cdef vec sin_of(const vec* x, size_t dim) noexcept nogil:
    return sin(x[0])


cdef vec cos_of(const vec* x, size_t dim) noexcept nogil:
    return cos(x[0])


cdef vec cos_pi_of(const vec* x, size_t dim) noexcept nogil:
    return cos_pi(x[0])


cdef vec floor_of(const vec* x, size_t dim) noexcept nogil:
    return floor(x[0])


cdef vec tan_of(const vec* x, size_t dim) noexcept nogil:
    return tan(x[0])


cdef vec atan2_of(const vec* x, size_t dim) noexcept nogil:
    return atan2(x[0], x[1])


cdef void look_in_elementary(Lookup* lookup) noexcept nogil:
    entry(lookup, "exp", exp_of)
    entry(lookup, "log", log_of)
    entry(lookup, "sin", sin_of)
    entry(lookup, "cos", cos_of)
    entry(lookup, "cos_pi", cos_pi_of)
    entry(lookup, "floor", floor_of)
    entry(lookup, "tan", tan_of)
    entry(lookup, "atan2", atan2_of)
