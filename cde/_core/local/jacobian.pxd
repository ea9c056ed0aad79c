# The slopes of the value and of each output at a point, from one-sided differences that stay
# inside the box, the polytope and the constraints that are kept. A slope is for a step across the
# whole box, and integers have none.

from libc.stdint cimport uint32_t

from ..base.archive cimport Archive
from ..operators.spread cimport is_integer, width_of
from ..run.state cimport Layout, State


cdef struct Jacobian:
    double* origin  # a row, with its outputs
    double value
    size_t stride
    double* slopes  # a row for the value, then one for each output

    bint is_fine  # each difference also takes a half step, which cancels the curvature
    double roughness  # the least step, as a share of a variable's size
    double* base  # a row near the origin, with room for a step each way inside the polytope
    bint has_base
    uint32_t* tasks  # what each variable needs next
    double* steps  # a row for each variable: the step as it turned out
    double* rises  # a row for each variable, of the value and the outputs


cdef extern void lay_out_jacobian(Jacobian* d, const State* state, Layout* layout) noexcept nogil
cdef extern void begin_differences(State* state, Jacobian* d) noexcept nogil
cdef extern void propose_differences(State* state, Jacobian* d) noexcept nogil
# Returns whether the slopes are complete. One that could not be measured keeps its last value.
cdef extern bint accept_differences(State* state, Jacobian* d) noexcept nogil
cdef extern void store_jacobian(const State* state, Jacobian* d, Archive* archive) noexcept nogil


cdef inline double unit_of(const State* state, size_t j) noexcept nogil:
    return 0.0 if is_integer(state, j) else width_of(state, j)


cdef inline double step_between(
    const State* state, const double* start, const double* end, size_t j
) noexcept nogil:
    return 0.0 if unit_of(state, j) == 0 else (end[j] - start[j]) / width_of(state, j)


cdef inline double confined(const State* state, size_t j, double x) noexcept nogil:
    return min(x, state.high[j]) if x >= state.low[j] else state.low[j]
