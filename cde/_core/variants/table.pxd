from libc.stdint cimport int64_t

from ..settings cimport Settings
from ..state cimport Variant


cdef extern Variant describe_variant(
    const Settings* settings, size_t dim, int64_t max_evals
) noexcept nogil
