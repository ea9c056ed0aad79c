# Between two generations, a trial that broke an equality may get Newton steps on to it, and then
# meet its member again: the gradient-based mutation of Takahama and Sakai (2006).

from ..run.state cimport State


# Call for a batch of trials that has its answers, before selection.
cdef extern void choose_patient(State* state) noexcept nogil
cdef extern bint begin_mending(State* state) noexcept nogil
cdef extern void end_mending(State* state) noexcept nogil
