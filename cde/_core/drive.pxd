from .errors cimport Error, ErrorCode
from .objective cimport Objective
from .state cimport State


# Asks, evaluates and tells until the run ends, a function fails, `pause_after` seconds pass or, if
# `stepwise`, a generation ends. `violation` may be NULL.
cdef extern ErrorCode drive(
    State* state, const Objective* fun, const Objective* violation, double pause_after,
    bint stepwise, Error* error,
) noexcept nogil
