from ..base.errors cimport Error, ErrorCode
from ..run.problem cimport Problem
from ..run.settings cimport Settings
from ..run.state cimport State


# Checks what no single setting shows: that the method's settings agree with each other.
cdef extern ErrorCode check_method(const Settings* settings, Error* error) noexcept nogil

# A zeroed run with its box and arrays in place, and no points yet.
cdef extern ErrorCode allocate_state(
    const Settings* settings, const Problem* problem, State** out, Error* error
) noexcept nogil
cdef extern void free_state(State* state) noexcept nogil
