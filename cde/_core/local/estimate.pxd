from ..run.state cimport Layout, LocalSearch, State


cdef extern void lay_out_estimate(State* state, Layout* layout) noexcept nogil

# How a noisy run ends. It takes exactly the evaluations up to state.local.stop_at, and replaces the
# run's best point, a lucky draw, with an estimate of the minimum and a fresh mean there.
cdef extern LocalSearch estimate() noexcept nogil
