from .formula cimport Lookup


cdef extern void look_in_classic(Lookup* lookup) noexcept nogil
