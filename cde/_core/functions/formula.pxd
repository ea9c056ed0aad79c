# A test function is written for one point and runs on WIDTH of them: lane k of x[j] is
# coordinate j of point k. Sums keep their order, so the width cannot change a result.

from libc.string cimport strcmp

from ..base.lanes cimport splat, vec
from ..base.mathx cimport square


ctypedef vec (*Formula)(const vec* x, size_t dim) noexcept nogil


cdef struct Lookup:
    const char* name
    Formula found


cdef inline void entry(Lookup* lookup, const char* name, Formula formula) noexcept nogil:
    if strcmp(name, lookup.name) == 0:
        lookup.found = formula


cdef inline vec sum_of_squares(const vec* x, size_t dim) noexcept nogil:
    cdef vec total = splat(0.0)
    cdef size_t j
    for j in range(dim):
        total += square(x[j])
    return total
