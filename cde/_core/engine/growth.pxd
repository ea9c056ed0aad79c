from ..run.state cimport State
from .exchange cimport Answers


# Call before answers that have parts are told. A constraint shows how many components it has only
# when it is called, so the first such answers make the rows grow. If they cannot, or the answers
# do not fit them, the outputs are dropped, and the search goes by the violations alone.
cdef extern void admit_parts(State* state, Answers* answers) noexcept nogil

# The violations of admitted answers, under the tolerances in force.
cdef extern void restate_violations(
    const State* state, const Answers* answers, double* violations
) noexcept nogil
