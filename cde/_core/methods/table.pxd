from libc.stdint cimport int64_t

from ..run.settings cimport Settings
from ..run.state cimport Method


cdef extern Method describe_method(
    const Settings* settings, size_t dim, bint has_integers, int64_t max_evals
) noexcept nogil

# In the order of the table, joined by ", ".
cdef extern const char* method_names() noexcept nogil
