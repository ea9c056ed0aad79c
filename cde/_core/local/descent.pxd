from ..archive cimport Archive
from ..state cimport Layout, State


cdef extern void lay_out_descent(State* state, Layout* layout) noexcept nogil

# Call start_from() first. Returns false if that point offers nothing to descend from.
cdef extern bint begin_descent(State* state) noexcept nogil
cdef extern void propose_descent(State* state) noexcept nogil
# Returns whether an iteration is complete. state.local.done then tells whether it was the last.
cdef extern bint accept_descent(State* state) noexcept nogil
cdef extern void store_descent(State* state, Archive* archive) noexcept nogil
