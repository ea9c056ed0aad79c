from .formula cimport Lookup


cdef extern void look_in_planar(Lookup* lookup) noexcept nogil
