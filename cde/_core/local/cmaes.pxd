from ..base.archive cimport Archive
from ..run.state cimport Layout, LocalSearch, Score, State


cdef enum:
    MAX_CMAES_DIM = 100  # its memory and its time for each point grow as the square


cdef extern void lay_out_cmaes(State* state, Layout* layout) noexcept nogil
cdef extern size_t usual_offspring(size_t dim) noexcept nogil
cdef extern size_t noisy_offspring(size_t dim) noexcept nogil

# Fill state.local.spread and call sample_with() before it starts. It ends when all deviations are
# below the last one, or when it gets no further.
cdef extern LocalSearch cmaes() noexcept nogil

# Whether every deviation is within this share of its variable's scale.
cdef extern bint has_narrowed(const State* state, double share) noexcept nogil

# What its points have scored lately. Unlike their best, it owes nothing to luck.
cdef extern Score level_of(const State* state) noexcept nogil

# Its points are `mean` plus the lower triangle `axes`, of dim by dim, times standard normal draws.
cdef extern void copy_distribution(const State* state, double* mean, double* axes) noexcept nogil

# Its fields, in the present group.
cdef extern void store_cmaes(State* state, Archive* archive) noexcept nogil
