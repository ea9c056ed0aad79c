# Lets a population that starts with few feasible members treat small violations as none, as in the
# epsilon method of Takahama and Sakai (2006). Without it, members that reach a thin, curved
# constraint can hardly move along it. A forgiven violation is stored negated.

from ..run.state cimport State


cdef extern from *:
    const double RELAXED_SHARE "0.7"  # of a run or an episode, at most


cdef extern void begin_relaxation(State* state) noexcept nogil

# Call after each generation. The slack is gone once `progress` is 1.
cdef extern void tighten(State* state, double progress) noexcept nogil


cdef inline void forgive(double* violations, size_t count, double slack) noexcept nogil:
    cdef size_t k
    for k in range(count):
        violations[k] = abs(violations[k])
        if 0 < violations[k] <= slack:
            violations[k] = -violations[k]
