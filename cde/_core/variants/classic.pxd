from ..settings cimport Settings
from ..state cimport Variant


cdef extern void describe_classic(
    Variant* variant, const Settings* settings, size_t dim
) noexcept nogil
