from ..run.state cimport LocalSearch


# It may spend all that is left of the budget.
cdef extern LocalSearch finish() noexcept nogil
