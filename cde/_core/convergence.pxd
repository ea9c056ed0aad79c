from .state cimport State


cdef enum Verdict:
    SEARCHING
    WITHIN_FTOL  # the caller's own test holds
    COLLAPSED  # the population has gathered at a point, which may or may not be a minimum


# Call once for the first population and once after each generation.
cdef extern Verdict judge_population(State* state) noexcept nogil

# The probe tries a small step from the best member, both ways along every axis.
cdef extern void begin_probe(State* state) noexcept nogil
cdef extern void propose_probe(State* state, size_t room) noexcept nogil
# Returns whether the probe is over; state.convergence.refuted then tells how it ended.
cdef extern bint accept_probe(State* state, size_t count) noexcept nogil
