from libc.stdint cimport uint32_t

from .state cimport Points, State


# Fills order[:count] with the indices of the points, the best `top` of them first.
cdef extern void split_off_best(
    State* state, const Points* points, uint32_t* order, size_t count, size_t top
) noexcept nogil

# The same, with those `top` in order.
cdef extern void sort_best(
    State* state, const Points* points, uint32_t* order, size_t count, size_t top
) noexcept nogil

# Moves the best `top` of the points themselves to the front. `order` is working space.
cdef extern void gather_best(
    State* state, Points* points, uint32_t* order, size_t count, size_t top
) noexcept nogil
