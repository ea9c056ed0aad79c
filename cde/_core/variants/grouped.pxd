from ..settings cimport Settings
from ..state cimport Variant


cdef extern void describe_grouped(Variant* variant, const Settings* settings) noexcept nogil
