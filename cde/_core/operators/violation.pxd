# A point's violation, from the values of the constraints' components.
#
# The search ranks by a sum in which each component counts by its own spread, and a point that was
# skipped trails all that were not. The caller is told the plain sum.

from libc.math cimport isnan

from ..base.archive cimport Archive
from ..base.lanes cimport larger
from ..run.problem cimport Part, Region
from ..run.state cimport Layout, Points, Score, State


cdef extern from *:
    const double SKIPPED "2.037035976334486e90"  # a power of 2, so that the factor can be undone


cdef extern void lay_out_constraints(State* state, Layout* layout) noexcept nogil
cdef extern void set_parts(State* state, const Region* region) noexcept nogil
cdef extern void store_constraints(State* state, Archive* archive) noexcept nogil

# Turns violations as they were told into those that rank. Returns how many points were skipped.
cdef extern size_t weigh_violations(const State* state, Points points, size_t count) noexcept nogil

# Measures the spreads on a batch that has its answers, and weighs it and the members anew.
# Returns false if it shows too little.
cdef extern bint scale_constraints(State* state) noexcept nogil

# The plain sum for these values of the parts, or `otherwise` if one is NaN.
cdef extern double plain_sum(
    const State* state, const double* values, double otherwise
) noexcept nogil
cdef extern double plain_violation(const State* state, double* row, Score score) noexcept nogil


cdef inline double excess_of(double value, double low, double high) noexcept nogil:
    # No branch, as which limits are broken is hard to predict. `larger` drops a NaN, such as that
    # of an infinite value at an infinite limit.
    return larger(value - high, larger(low - value, 0))


cdef inline bint is_skipped(const State* state, Score score) noexcept nogil:
    return state.constraints.keeps_feasible and isnan(score.value) and score.violation > 0


cdef inline bint is_equality(const State* state, size_t i) noexcept nogil:
    # Or a band so thin that it acts as one.
    cdef const Part* part = state.constraints.parts + i
    return part.high - part.low <= 1e-2 * state.constraints.spreads[i]
