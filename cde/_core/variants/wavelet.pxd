from ..settings cimport Settings
from ..state cimport Variant


cdef extern void describe_wavelet(Variant* variant, const Settings* settings) noexcept nogil
