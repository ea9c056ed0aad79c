from ..base.archive cimport Archive
from ..run.state cimport Layout, LocalSearch, Score, State


cdef extern void lay_out_regression(State* state, Layout* layout) noexcept nogil

# Takes the distribution of CMA-ES as the one to sample, if its level is the best so far.
cdef extern void adopt_frame(State* state) noexcept nogil
cdef extern Score frame_level(const State* state) noexcept nogil

# It starts from that distribution, and keeps its estimate of the minimum in state.local.row. That
# is a point which it has not evaluated, so state.local.score says nothing of it.
cdef extern LocalSearch regression() noexcept nogil

# The distribution outlives each search, so the checkpoint stores it apart.
cdef extern void store_regression(State* state, Archive* archive) noexcept nogil
