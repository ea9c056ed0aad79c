from ..run.state cimport State


cdef enum Verdict:
    SEARCHING
    SATISFIED  # by the caller's own ftol, or by the method's own evidence
    COLLAPSED  # the population has gathered at a point, which may or may not be a minimum


# Call once for the first population and once after each generation.
cdef extern Verdict judge_population(State* state) noexcept nogil
