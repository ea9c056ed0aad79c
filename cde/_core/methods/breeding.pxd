from ..base.archive cimport Archive
from ..run.state cimport State
from .schedule cimport Schedule


cdef extern void begin_breeding(State* state, Schedule* s) noexcept nogil
cdef extern void propose_breeding(State* state, const Schedule* s) noexcept nogil
# Returns whether the generation was the last.
cdef extern bint accept_breeding(State* state, Schedule* s) noexcept nogil
cdef extern void store_breeding(State* state, Archive* archive) noexcept nogil
