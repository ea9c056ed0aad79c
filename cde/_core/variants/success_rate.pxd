from ..settings cimport Settings
from ..state cimport Variant


cdef extern void describe_success_rate(Variant* variant, const Settings* settings) noexcept nogil
