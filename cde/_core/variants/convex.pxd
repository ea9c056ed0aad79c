from ..settings cimport Settings
from ..state cimport Variant


cdef extern void describe_convex(Variant* variant, const Settings* settings) noexcept nogil
cdef extern void describe_jde(Variant* variant, const Settings* settings) noexcept nogil
