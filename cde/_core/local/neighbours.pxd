from ..base.lanes cimport first_lane, nearest, splat
from ..run.state cimport LocalSearch, State


# Moves the integers and the choices, and holds the other variables still.
cdef extern LocalSearch neighbours() noexcept nogil


cdef inline double rounded(double x) noexcept nogil:
    return first_lane(nearest(splat(x)))


cdef inline bint shift(const State* state, double* row, size_t j, double by) noexcept nogil:
    row[j] = rounded(row[j]) + by  # or a tie would round back
    return by != 0 and state.low[j] < row[j] < state.high[j]
