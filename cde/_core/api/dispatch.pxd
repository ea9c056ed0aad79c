from ..base.errors cimport Error, ErrorCode
from .path cimport Path


# The path that CDE_SIMD names or, if it is unset, the widest that this machine runs.
cdef extern ErrorCode choose_path(Path* path, Error* error) noexcept nogil
