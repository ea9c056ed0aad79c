# The distinct minima at which episodes ended.

from ..base.archive cimport Archive
from ..run.state cimport LocalSearch, State


# Finds out whether state.local and the nearest listed minimum lie on one slope.
cdef extern LocalSearch comparison() noexcept nogil

# Lists state.local once it has been compared, or lets it stand for that minimum.
cdef extern void note_minimum(State* state, bint is_finished) noexcept nogil

cdef extern void store_minima(State* state, Archive* archive) noexcept nogil
