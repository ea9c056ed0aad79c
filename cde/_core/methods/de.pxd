from ..base.archive cimport Archive
from ..run.settings cimport Settings
from ..run.state cimport Method, Plan, State


# All but its list of settings, for methods that build on it.
cdef extern void describe_classic(Method* method, const Settings* settings) noexcept nogil

# Its hooks, for methods that change only a part of it.
cdef extern void draw_classic(State* state, Plan* plan, size_t count) noexcept nogil
cdef extern void propose_classic(State* state) noexcept nogil
cdef extern void store_classic(State* state, Archive* archive) noexcept nogil
