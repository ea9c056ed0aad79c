# A compiled function of a point. Evaluating changes nothing here, so threads may share one.

from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

from .errors cimport Error, ErrorCode


ctypedef double (*PointFunction)(const double* x, size_t dim, void* data) noexcept nogil
ctypedef int (*BatchFunction)(
    const double* x, size_t n, size_t dim, double* out, void* data
) noexcept nogil


cdef struct Objective:
    # One of these three is set. The first is for built-in functions, and the others for users'.
    int (*of_rows)(void* data, double** rows, size_t count, double* values) noexcept nogil
    PointFunction of_point
    BatchFunction of_batch
    void* data
    size_t dim
    const bint* alarm  # or NULL. If a call sets it, the call has failed.


# Writes the values of `count` rows. A failure lowers `count` to the number that are good.
cdef extern ErrorCode evaluate_rows(
    const Objective* objective, double** rows, size_t* count, double* values, Error* error
) noexcept nogil


cdef inline void pack_rows(double* packed, double** rows, size_t count, size_t dim) noexcept nogil:
    cdef size_t k
    for k in range(count):
        memcpy(packed + k * dim, rows[k], dim * sizeof(double))


cdef inline double* borrow(size_t count, double* on_stack, size_t stack_count) noexcept nogil:
    # Working space, from the heap only for work so large that this costs nothing. May be NULL.
    return on_stack if count <= stack_count else <double*>malloc(count * sizeof(double))


cdef inline void give_back(double* space, double* on_stack) noexcept nogil:
    if space != on_stack:
        free(space)
