# An objective and its constraints, as an evaluator for the loop.

from libc.stdint cimport int64_t

from ..base.errors cimport Error, ErrorCode
from .drive cimport Evaluator
from .objective cimport Limits, Objective, Tally


cdef struct Condition:
    Objective g
    Limits limits
    const char* name


cdef struct Functions:
    const Objective* fun  # or NULL, for the violations alone
    const Condition* conditions
    size_t condition_count
    bint fun_first  # else the constraints are called before it
    bint point_by_point  # so that the functions may share what they found out about a point


cdef struct Matrix:  # in compressed rows
    size_t height
    const int64_t* starts
    const int64_t* columns
    const double* weights


# It holds on to `functions`.
cdef extern Evaluator evaluator_for(Functions* functions) noexcept nogil

# An Evaluate, for Functions as its data.
cdef extern ErrorCode score_rows(
    void* data, double** rows, size_t* count, double* values, double* violations, Error* error
) noexcept nogil

# A VectorFunction, for a Matrix as its data.
cdef extern void multiply(const double* x, size_t dim, void* data, Tally* tally) noexcept nogil
