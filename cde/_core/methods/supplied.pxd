# Generations whose trials come from the caller. The rest is classic DE's.

from ..run.state cimport State


cdef extern void await_trials(State* state) noexcept nogil

# Offers a row of free coordinates for each member, after repair. None may be NaN.
cdef extern void offer_trials(State* state, const double* trials) noexcept nogil
