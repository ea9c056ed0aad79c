from ..run.state cimport LocalSearch, State


# L-BFGS; but where the constraints' components are known, SQP goes first.
cdef extern LocalSearch descent(const State* state) noexcept nogil
