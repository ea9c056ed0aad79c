from .formula cimport Lookup


cdef extern void look_in_fitting(Lookup* lookup) noexcept nogil
