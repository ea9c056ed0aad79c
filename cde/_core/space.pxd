# The engine searches only the free variables. These translate points to and from the caller's.

from libc.string cimport memcpy

from .state cimport State


cdef inline void encode_point(const State* state, const double* point, double* row) noexcept nogil:
    cdef size_t j
    for j in range(state.dim):
        row[j] = point[state.space.free[j]]


cdef inline void decode_row(const State* state, const double* row, double* point) noexcept nogil:
    cdef size_t j
    if state.dim == state.space.dim:
        memcpy(point, row, state.dim * sizeof(double))
        return
    memcpy(point, state.space.template, state.space.dim * sizeof(double))
    for j in range(state.dim):
        point[state.space.free[j]] = row[j]
