from ..settings cimport Settings
from ..state cimport Variant


cdef extern void describe_auto(Variant* variant, const Settings* settings) noexcept nogil
