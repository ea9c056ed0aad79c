from .problem cimport Problem
from .state cimport State


# Fills members[:count]: points whose values are known, x0, the caller's other points, then random
# ones. Returns how many have known values.
cdef extern size_t fill_population(
    State* state, const Problem* problem, size_t count
) noexcept nogil
