# Checks a population that has gathered at a point, by looking for a better point nearby.

from ..run.state cimport LocalSearch


# It starts from the run's best point. Once it is done, state.convergence tells what it found.
cdef extern LocalSearch probe() noexcept nogil
