from .state cimport State


# Builds the trials of state.plan[first:first + count] and brings them inside the box.
cdef extern void make_trials(State* state, size_t first, size_t count) noexcept nogil

# Brings trial i alone inside the box.
cdef extern void repair_trial(State* state, size_t i, int mode) noexcept nogil
