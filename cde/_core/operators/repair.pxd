from ..base.lanes cimport choose, clamp, equal, less, magnitude, vec
from ..base.mathx cimport floor
from ..run.state cimport State


# Builds the trials of state.plan[first:first + count] and brings them inside the box.
cdef extern void make_trials(State* state, size_t first, size_t count) noexcept nogil

# Brings trial i alone inside the box.
cdef extern void repair_trial(State* state, size_t i, int mode) noexcept nogil


cdef inline vec folded(vec x, vec low, vec high, bint bounces) noexcept nogil:
    cdef vec overshoot = magnitude(x - clamp(x, low, high))
    cdef vec laps = floor(overshoot / (high - low))
    cdef vec rest = overshoot - laps * (high - low)
    cdef vec wrapped = choose(less(x, low), high - rest, low + rest)
    cdef vec reflected = choose(less(x, low), low + rest, high - rest)
    if bounces:
        return choose(equal(0.5 * laps, floor(0.5 * laps)), reflected, wrapped)
    return wrapped
