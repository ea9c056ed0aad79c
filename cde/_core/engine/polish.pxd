# The local search that finishes a run: the built-in descent, or the caller's own.

from ..run.state cimport LocalSearch, State, Status


cdef extern void plan_polish(State* state) noexcept nogil
cdef extern LocalSearch polish_search(const State* state) noexcept nogil

# Starts one if the search is ending, for the reason given, or has only the reserve left.
cdef extern bint begin_polish(State* state, Status ending) noexcept nogil
cdef extern void offer_callers_point(State* state, const double* point) noexcept nogil

# Returns the reason that begin_polish() was given.
cdef extern Status end_polish(State* state) noexcept nogil
