from ..settings cimport Settings
from ..state cimport Variant


cdef extern void describe_depc(Variant* variant, const Settings* settings) noexcept nogil
cdef extern void describe_derl(Variant* variant, const Settings* settings) noexcept nogil
