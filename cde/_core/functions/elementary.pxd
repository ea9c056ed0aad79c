from .formula cimport Lookup


cdef extern void look_in_elementary(Lookup* lookup) noexcept nogil
