from libc.math cimport fabs
from libc.stdint cimport int64_t

from ..base.errors cimport Error, ErrorCode


cdef enum Kind:
    REAL
    LOGARITHMIC
    INTEGER
    SHARE  # only in the engine: a real variable held as a share of its range, as SciPy holds it


cdef struct Problem:
    # All in the caller's terms. The engine copies what it needs.
    size_t dim
    const double* low
    const double* high
    const int* kinds  # a Kind for each variable, or NULL if all are real
    const double* x0  # or NULL
    const double* init  # init_count rows of dim
    size_t init_count
    const double* init_values  # or NULL, if the rows are to be evaluated
    const double* init_violations  # or NULL, if they are all feasible
    size_t outputs  # numbers that each row carries, such as the constraints' components
    size_t capacity  # the most members, for a run that is being loaded; else 0


cdef extern ErrorCode check_problem(const Problem* problem, Error* error) noexcept nogil


cdef inline bint is_whole_number(double value) noexcept nogil:
    return fabs(value) <= 1e15 and value == <double><int64_t>value
