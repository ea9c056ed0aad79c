from ..run.state cimport LocalSearch


# Moves the integers and the choices, and holds the other variables still.
cdef extern LocalSearch neighbours() noexcept nogil
