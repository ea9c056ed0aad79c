from ..run.state cimport LocalSearch


# For a point on a constraint, at which neither SQP nor a move among the integers gains.
cdef extern LocalSearch hops() noexcept nogil
