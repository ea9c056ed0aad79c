from ..base.archive cimport Archive
from ..base.errors cimport ErrorCode
from ..run.problem cimport Problem
from ..run.settings cimport Settings
from ..run.state cimport State


# Adds the run's fields to an archive. It changes nothing in the run.
cdef extern void save_run(State* state, Archive* archive) noexcept nogil

# Refuses a run whose bounds differ from those of `expected`, or whose settings differ from `wanted`
# in more than their limits. The run goes on under those limits.
cdef extern ErrorCode load_run(
    Archive* archive, const Settings* wanted, const Problem* expected, State** out
) noexcept nogil

# The fields that change as a run goes on. A run that loads them may carry more outputs.
cdef extern void store_search(State* state, Archive* archive) noexcept nogil
