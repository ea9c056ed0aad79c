from ..settings cimport Settings
from ..state cimport Variant


cdef extern void describe_sade(Variant* variant, const Settings* settings) noexcept nogil
cdef extern void describe_nsde(Variant* variant, const Settings* settings) noexcept nogil
