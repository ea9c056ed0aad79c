from .state cimport State


cdef enum Verdict:
    SEARCHING
    SATISFIED  # by the caller's own ftol, or by restarts that agree
    COLLAPSED  # the population has gathered at a point, which may or may not be a minimum


cdef struct Spread:
    double span  # of the finite values; negative if there are none
    double rounding
    bint all_finite


cdef extern Spread spread_of_values(const State* state) noexcept nogil

# The population's range in free variable j, measured only until it passes `enough`.
cdef extern double extent_of(const State* state, size_t j, double enough) noexcept nogil

# Call once for the first population and once after each generation.
cdef extern Verdict judge_population(State* state) noexcept nogil
