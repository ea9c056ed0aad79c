from ..run.state cimport Layout, LocalSearch, State


cdef extern void lay_out_sqp(State* state, Layout* layout) noexcept nogil

# It may start outside the constraints.
cdef extern LocalSearch sqp() noexcept nogil

# A few Newton steps on to the constraints, whatever the value does (Takahama and Sakai 2006).
cdef extern LocalSearch mending() noexcept nogil
