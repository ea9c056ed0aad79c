from libc.stdlib cimport free, malloc


cdef inline double* borrow(size_t count, double* on_stack, size_t stack_count) noexcept nogil:
    # Working space, from the heap only for work so large that this costs nothing. May be NULL.
    return on_stack if count <= stack_count else <double*>malloc(count * sizeof(double))


cdef inline void give_back(double* space, double* on_stack) noexcept nogil:
    if space != on_stack:
        free(space)
