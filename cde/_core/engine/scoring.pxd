# An objective and its constraints, as an evaluator for the loop.

from libc.stdint cimport int64_t

from ..base.errors cimport Error, ErrorCode
from ..run.problem cimport Part
from .drive cimport Evaluator
from .exchange cimport Answers
from .objective cimport Limits, Objective, Sheet, Tally


cdef struct Condition:
    Objective g
    Limits limits
    const Part* parts  # as many as the limits
    const char* name
    bint is_returned  # by the objective, so `g` is unset
    Sheet sheet


cdef struct Functions:
    const Objective* fun  # or NULL, for the violations alone
    Condition* conditions
    size_t condition_count
    bint fun_first  # else the constraints are called before it
    bint point_by_point  # so that the functions may share what they found out about a point
    bint keeps_feasible

    # Zero at first.
    size_t filled  # rows of the sheets
    Sheet joined
    Part* parts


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

# An evaluator's `collect`, for the same data.
cdef extern void collect_parts(void* data, Answers* answers) noexcept nogil
cdef extern void free_sheets(Functions* functions) noexcept nogil

# A VectorFunction, for a Matrix as its data.
cdef extern double multiply(const double* x, size_t dim, void* data, Tally* tally) noexcept nogil
