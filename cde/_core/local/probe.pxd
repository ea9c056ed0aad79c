# Checks a population that has gathered at a point, by looking for a better point nearby.

from ..archive cimport Archive
from ..state cimport State


cdef extern void begin_probe(State* state) noexcept nogil
cdef extern void propose_probe(State* state) noexcept nogil
# Returns whether the probe is over. state.convergence then tells what it found.
cdef extern bint accept_probe(State* state) noexcept nogil
cdef extern void store_probe(State* state, Archive* archive) noexcept nogil
