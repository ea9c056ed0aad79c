"""Random points, and the first population."""

from libc.math cimport NAN
from libc.string cimport memcpy

from ..base.lanes cimport (
    WIDTH, choose, clamp, greater, less, lesser, load, magnitude, splat, store, vec, vectors_for,
)
from ..base.mathx cimport power
from ..base.rng cimport below, fill_uniform
from ..run.problem cimport REAL, Problem
from ..run.settings cimport LATIN
from ..run.space cimport decode_rows, encode_point, outputs_of
from ..run.state cimport State, set_all
from .polytope cimport project_sample


cdef void sample_uniformly(State* state, double** rows, size_t count) noexcept nogil:
    # Row by row, so that one seed gives every method and population size the same first points.
    cdef size_t dim = state.dim, i, j, other, block
    cdef vec low, high
    for i in range(count):
        fill_uniform(&state.rng, state.scratch, dim)
        for block in range(vectors_for(dim)):
            store(rows[i] + block * WIDTH, load(state.scratch + block * WIDTH))
    if state.settings.init == LATIN:
        for j in range(dim):
            for i in range(count):
                rows[i][j] = (i + rows[i][j]) / count
                other = below(&state.rng, i + 1)
                rows[i][j], rows[other][j] = rows[other][j], rows[i][j]
    for i in range(count):
        for block in range(vectors_for(dim)):
            j = block * WIDTH
            low, high = load(state.low + j), load(state.high + j)
            store(rows[i] + j, lesser(low + load(rows[i] + j) * (high - low), high))


cdef void sample_magnitudes(State* state, double** rows, size_t count) noexcept nogil:
    cdef double* spread = state.scratch
    cdef vec low, high, end, least
    cdef size_t i, j, block
    sample_uniformly(state, rows, count)
    for i in range(count):
        fill_uniform(&state.rng, spread, state.dim)
        for block in range(vectors_for(state.dim)):
            j = block * WIDTH
            low, high = load(state.low + j), load(state.high + j)
            end = choose(less(splat(0.0), load(rows[i] + j)), high, low)
            least = greater(greater(low, -high) / magnitude(end), splat(1e-4))
            store(spread + j, clamp(end * power(least, load(spread + j)), low, high))
        for j in range(state.dim):
            if state.space.kinds[j] == REAL:
                rows[i][j] = spread[j]


cdef bint is_x0(const Problem* problem, const double* point) noexcept nogil:
    cdef size_t j
    if problem.x0 == NULL:
        return False
    for j in range(problem.dim):
        if point[j] != problem.x0[j]:
            return False
    return True


cdef size_t place_init(
    State* state, const Problem* problem, size_t filled, size_t limit
) noexcept nogil:
    cdef const double* point
    cdef size_t i
    for i in range(problem.init_count):
        point = problem.init + i * problem.dim
        if filled < limit and not is_x0(problem, point):
            encode_point(state, point, state.members.rows[filled])
            if problem.init_values:
                state.members.values[filled] = state.sign * problem.init_values[i]
                set_all(outputs_of(state, state.members.rows[filled]), state.space.outputs, NAN)
            if problem.init_outputs:
                memcpy(outputs_of(state, state.members.rows[filled]),
                       problem.init_outputs + i * state.space.outputs,
                       state.space.outputs * sizeof(double))
            if problem.init_violations:
                state.members.violations[filled] = problem.init_violations[i]
            filled += 1
    return filled


cdef size_t fill_population(State* state, const Problem* problem, size_t count) noexcept nogil:
    cdef size_t known = 0
    if problem.init_values:
        known = place_init(state, problem, 0, state.size - (problem.x0 != NULL))
    cdef size_t filled = known
    if problem.x0:
        encode_point(state, problem.x0, state.members.rows[filled])
        filled += 1
    if not problem.init_values:
        filled = place_init(state, problem, filled, state.size)
    sample_uniformly(state, state.members.rows + filled, count - filled)
    decode_rows(state, state.members.rows + filled, count - filled)
    if state.polytope.count:
        project_sample(state, state.members.rows + filled, count - filled)
    return known
