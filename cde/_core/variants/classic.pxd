from ..archive cimport Archive
from ..settings cimport Settings
from ..state cimport Plan, State, Variant


cdef extern void describe_classic(Variant* variant, const Settings* settings) noexcept nogil

# Its hooks, for variants that change only a part of it.
cdef extern void draw_classic(State* state, Plan* plan, size_t count) noexcept nogil
cdef extern void propose_classic(State* state) noexcept nogil
cdef extern void store_classic(State* state, Archive* archive) noexcept nogil
