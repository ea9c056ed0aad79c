from ..run.state cimport Layout, LocalSearch, State


cdef extern void lay_out_lbfgs(State* state, Layout* layout) noexcept nogil
cdef extern LocalSearch lbfgs() noexcept nogil
