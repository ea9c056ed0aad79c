# The ask/tell state machine. It never calls the objective.

from .errors cimport Error, ErrorCode
from .problem cimport Problem
from .settings cimport Settings
from .state cimport State, Status


cdef extern ErrorCode start_run(
    const Settings* settings, const Problem* problem, State** out, Error* error
) noexcept nogil

# Sets a loaded run going under its present limits. `saved` holds those that it had before.
cdef extern void reopen_run(State* state, const Settings* saved) noexcept nogil

# Points `rows` at the batch's unanswered points and returns their number: 0 once the run is over.
cdef extern size_t ask(State* state, double*** rows) noexcept nogil

# Answers the first `count` of those points. `violations` may be NULL.
cdef extern void tell(
    State* state, const double* values, const double* violations, size_t count
) noexcept nogil

# Puts `point`, which must be inside the bounds, in place of the first unanswered one but `skip`.
cdef extern void replace_point(State* state, size_t skip, const double* point) noexcept nogil

# Ends a run that is still going, keeping what has been told.
cdef extern void stop_run(State* state, Status reason) noexcept nogil

# While the status is AWAITING_POLISH: makes `point`, which must be inside the bounds, the next
# batch. NULL ends the caller's polish.
cdef extern void resume_polish(State* state, const double* point) noexcept nogil
