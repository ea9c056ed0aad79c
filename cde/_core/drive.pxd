from .state cimport State


cdef struct Objective:
    # Writes the values of `count` rows. Anything but 0 aborts the run.
    int (*evaluate)(void* data, double** rows, size_t count, double* values) noexcept nogil
    void* data
    size_t pace  # evaluations between looks at the clock; starts at 1 and adapts


# Asks, evaluates and tells until the run ends, `pause_after` seconds pass or, if `stepwise`, a
# generation ends. Returns what the objective last returned.
cdef extern int drive(
    State* state, Objective* objective, double pause_after, bint stepwise
) noexcept nogil
