# The state machine. It never calls the objective; exchange.pxd hands its points out.

from ..base.errors cimport Error, ErrorCode
from ..run.problem cimport Problem
from ..run.settings cimport Settings
from ..run.state cimport State, Status


cdef extern ErrorCode start_run(
    const Settings* settings, const Problem* problem, State** out, Error* error
) noexcept nogil

# Sets a loaded run going under its present limits. `saved` holds those that it had before.
cdef extern void reopen_run(State* state, const Settings* saved) noexcept nogil

# Counts the scores of the batch's next `count` points, and goes on if they were its last.
cdef extern void take_in(
    State* state, const double* values, const double* violations, size_t count
) noexcept nogil

# Ends a run that is still going, keeping what has been told.
cdef extern void stop_run(State* state, Status reason) noexcept nogil

# While the status is AWAITING_POLISH: makes `point`, which must be inside the bounds, the next
# batch. NULL ends the caller's polish.
cdef extern void resume_polish(State* state, const double* point) noexcept nogil

# While the run awaits the caller's trials.
cdef extern void resume_evolving(State* state, const double* trials) noexcept nogil
