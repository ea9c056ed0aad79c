# Whether independent episodes end at the same optimum. docs/methods.md states the rule for users.

from .state cimport State


# Counts the episode whose result is in state.local. Returns whether it set a new record.
cdef extern bint note_episode(
    State* state, bint independent, bint searched_widely, bint cut_short
) noexcept nogil

# Whether state.local is close to the record, but not close enough to agree with it.
cdef extern bint is_near_miss(const State* state) noexcept nogil

# Whether enough episodes agree on the best point that the run has seen.
cdef extern bint is_settled(State* state) noexcept nogil
