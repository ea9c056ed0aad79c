from ..run.state cimport Score, State


# Puts `row`, of another run on the same problem, in place of the worst member if it is better.
cdef extern void take_migrant(State* state, const double* row, Score score) noexcept nogil
