# The current-to-pbest/1 family, which learns F and CR from its successes. Auto uses it too.

from libc.stdint cimport uint32_t

from ..base.archive cimport Archive
from ..run.state cimport Layout, Plan, State


cdef enum:
    MAX_MEMORY = 100


cdef struct Recipe:
    size_t memory
    double first_F
    double first_CR
    double learning_rate  # the share of a slot that a generation's mean replaces
    bint weighted  # by improvement
    bint lehmer_CR  # else the arithmetic mean
    double greedy_share  # p
    bint random_greed  # p is then the upper end of a draw for each member
    double archive_ratio
    bint jso_rules


cdef struct Memory:
    Recipe recipe
    double[MAX_MEMORY] mean_F
    double[MAX_MEMORY] mean_CR  # negative: CR stays 0 from now on
    size_t next_slot
    size_t archived  # beaten parents, kept in members[capacity:]
    double progress  # of the schedule, from 0 to 1
    size_t greedy_count
    double* F
    double* CR
    uint32_t* order


# These expect state.own to begin with a Memory.
cdef extern void lay_out_memory(State* state, Layout* layout, size_t own_bytes) noexcept nogil
cdef extern void reset_memory(State* state, Recipe recipe) noexcept nogil
cdef extern void draw_to_pbest(State* state, Plan* plan, size_t count) noexcept nogil
cdef extern void propose_from_memory(State* state, double progress) noexcept nogil
cdef extern bint accept_into_memory(State* state) noexcept nogil
cdef extern void shrink_population(State* state, size_t size) noexcept nogil
cdef extern void store_memory(State* state, Archive* archive, Recipe recipe) noexcept nogil

cdef extern Recipe lshade_recipe() noexcept nogil
