"""From a row of table.h to the method's hooks and sizes."""

from libc.stdint cimport int64_t
from libc.string cimport memset

from ..operators.mutation cimport picks_needed
from ..run.settings cimport RAND_1, Settings
from ..run.state cimport Method
from .supplied cimport await_trials
from .sweep cimport store_sweep


cdef extern from "cde/_core/methods/table.h" nogil:
    void (*describers "cde_describers"[1])(Method*, const Settings*) noexcept nogil
    const char* listed_names "cde_listed_names"


cdef enum:
    # A default population shrinks until the budget allows this many generations.
    FEWEST_GENERATIONS = 100
    FEWEST_SHRINKING_GENERATIONS = 10  # at the first size
    SMALLEST_DEFAULT = 20


cdef const char* method_names() noexcept nogil:
    return listed_names + 2


cdef Method describe_method(
    const Settings* settings, size_t dim, bint has_integers, int64_t max_evals
) noexcept nogil:
    cdef Method method
    cdef int64_t affordable = max(max_evals // FEWEST_GENERATIONS, SMALLEST_DEFAULT)
    memset(&method, 0, sizeof(Method))
    method.dim, method.has_integers, method.max_evals = dim, has_integers, max_evals
    method.min_population = picks_needed(RAND_1) + 1
    method.default_population = 100
    method.store = store_sweep
    describers[settings.method](&method, settings)
    if settings.has_callers_trials:
        method.propose = await_trials
    if method.shrinks:
        affordable = max(max_evals // FEWEST_SHRINKING_GENERATIONS, SMALLEST_DEFAULT)
    method.default_population = min(<int64_t>method.default_population, affordable)
    return method
