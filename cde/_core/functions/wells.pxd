from .formula cimport Lookup


cdef extern void look_in_wells(Lookup* lookup) noexcept nogil
