# Whether independent episodes end at the same optimum. docs/methods.md states the rule for users.

from libc.stdint cimport int64_t

from ..base.archive cimport Archive
from ..run.state cimport State


# Counts the episode whose result is in state.local. Returns whether it set a new record.
cdef extern bint note_episode(
    State* state, bint independent, bint searched_widely, bint cut_short
) noexcept nogil

# Whether state.local is close to the record, but not close enough to agree with it.
cdef extern bint is_near_miss(const State* state) noexcept nogil

# How many episodes agree on the best point that the run has seen, and whether that is enough.
cdef extern int64_t agreeing_on_best(const State* state) noexcept nogil
cdef extern bint is_settled(const State* state, bint quick) noexcept nogil

cdef extern void store_agreement(State* state, Archive* archive) noexcept nogil
