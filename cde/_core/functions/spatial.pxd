from .formula cimport Lookup


cdef extern void look_in_spatial(Lookup* lookup) noexcept nogil
