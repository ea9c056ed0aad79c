from .errors cimport Error, ErrorCode


cdef struct Problem:
    # All in the caller's terms. The engine copies what it needs.
    size_t dim
    const double* low
    const double* high
    const double* x0  # or NULL
    const double* init  # init_count rows of dim
    size_t init_count
    const double* init_values  # or NULL, if the rows are to be evaluated


cdef extern ErrorCode check_problem(const Problem* problem, Error* error) noexcept nogil
