from ..run.state cimport LocalSearch


cdef extern LocalSearch centre() noexcept nogil
