# A compiled function of a point. Evaluating changes nothing here, so threads may share one.

from libc.string cimport memcpy

from ..base.errors cimport Error, ErrorCode
from .drive cimport Evaluator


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


cdef struct Functions:
    const Objective* fun
    const Objective* violation  # or NULL


# It holds on to `functions`.
cdef extern Evaluator compiled_evaluator(Functions* functions) noexcept nogil

# Writes the values of `count` rows. A failure lowers `count` to the number that are good.
cdef extern ErrorCode evaluate_rows(
    const Objective* objective, double** rows, size_t* count, double* values, Error* error
) noexcept nogil


cdef inline void pack_rows(double* packed, double** rows, size_t count, size_t dim) noexcept nogil:
    cdef size_t k
    for k in range(count):
        memcpy(packed + k * dim, rows[k], dim * sizeof(double))
