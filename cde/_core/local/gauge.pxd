from ..base.archive cimport Archive
from ..run.state cimport LocalSearch, State


# Measures state.gauge. It leaves state.local.row and its score as they are.
cdef extern LocalSearch gauge() noexcept nogil

# The gauge serves within other searches, so the checkpoint stores it once for all.
cdef extern void store_gauge(State* state, Archive* archive) noexcept nogil
