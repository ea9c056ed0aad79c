# Each fills state.crossed for the whole population. At least one flag of each member is set.

from ..run.state cimport State


# Member i uses rates[i * rate_step], so a step of 0 gives all the same rate.
cdef extern void draw_binomial(State* state, const double* rates, size_t rate_step) noexcept nogil
cdef extern void draw_exponential(State* state, double rate) noexcept nogil
