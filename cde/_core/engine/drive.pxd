# The one loop: ask, evaluate, tell. What evaluates the points plugs into it.

from libc.stdint cimport int64_t

from ..base.errors cimport Error, ErrorCode
from ..base.pace cimport Pacer
from ..run.state cimport State
from .exchange cimport Answers


# Scores `count` rows. A failure lowers `count` to the number that are good.
ctypedef ErrorCode (*Evaluate)(
    void* data, double** rows, size_t* count, double* values, double* violations, Error* error
) noexcept nogil
# Sees the rows and their answers just before they are told.
ctypedef ErrorCode (*Record)(void* recorder, double** rows, const Answers* answers) noexcept nogil


cdef struct Evaluator:
    Evaluate evaluate
    void* data
    void (*collect)(void* data, Answers*) noexcept nogil  # adds the outputs since its last call
    Record record  # or NULL
    void* recorder
    bint gives_violations  # else `violations` is NULL
    bint takes_batches  # whole, however long they take
    int64_t until  # the count of evaluations at which to pause, or 0
    Pacer pacer


# Goes on until the run ends, the evaluator fails, `pause_after` seconds pass or, if `stepwise`, a
# generation ends. What was evaluated before a failure is told.
cdef extern ErrorCode drive(
    State* state, Evaluator* evaluator, double pause_after, bint stepwise, Error* error
) noexcept nogil
