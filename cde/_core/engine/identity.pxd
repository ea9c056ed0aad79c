# The fields of a checkpoint that say which run it is: the settings and the bounds.

from ..base.archive cimport Archive
from ..base.errors cimport Error, ErrorCode
from ..run.problem cimport Problem
from ..run.settings cimport Settings
from ..run.state cimport State


cdef extern void store_settings(Settings* settings, Archive* archive) noexcept nogil
cdef extern void save_box(const State* state, Archive* archive) noexcept nogil
# Whether or not it succeeds, free(problem.low) releases all the arrays.
cdef extern ErrorCode load_box(Problem* problem, Archive* archive) noexcept nogil

# These name the first difference. A default that has changed since the run began is none, and
# `wanted` gets the old one.
cdef extern ErrorCode match_settings(
    const Settings* saved, Settings* wanted, Error* error
) noexcept nogil
cdef extern ErrorCode match_box(
    const Problem* saved, const Problem* wanted, Error* error
) noexcept nogil
