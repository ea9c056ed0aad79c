"""Translates between the caller's variables and the box that the engine searches."""

from libc.string cimport memcpy

from ..base.lanes cimport MAX_WIDTH, WIDTH, load, nearest, store
from ..base.mathx cimport exp, scalar_log
from .problem cimport INTEGER, LOGARITHMIC, REAL, SHARE, Problem
from .state cimport Space, State


cdef inline double middle_of(const Space* space, size_t j) noexcept nogil:
    return 0.5 * space.low[j] + 0.5 * space.high[j]


cdef inline double encoded(const Space* space, size_t k, double value) noexcept nogil:
    cdef size_t j = space.free[k]
    if space.kinds[k] == SHARE:
        return (value - middle_of(space, j)) / (space.high[j] - space.low[j]) + 0.5
    return scalar_log(value) if space.kinds[k] == LOGARITHMIC else value


cdef void map_box(State* state, const Problem* problem) noexcept nogil:
    cdef Space* space = &state.space
    cdef size_t j, k = 0
    cdef double margin
    memcpy(space.low, problem.low, problem.dim * sizeof(double))
    memcpy(space.high, problem.high, problem.dim * sizeof(double))
    for j in range(problem.dim):
        space.given_kinds[j] = problem.kinds[j] if problem.kinds else REAL
        if problem.low[j] < problem.high[j]:
            space.free[k], space.kinds[k] = j, space.given_kinds[j]
            if space.in_shares and space.kinds[k] == REAL:
                space.kinds[k] = SHARE
            margin = 0.5 if space.kinds[k] == INTEGER else 0.0  # the ends get a full share
            state.low[k] = encoded(space, k, problem.low[j]) - margin
            state.high[k] = max(encoded(space, k, problem.high[j]) + margin, state.low[k])
            k += 1
    state.is_cube = True
    for k in range(state.dim):
        state.is_cube &= state.low[k] == state.low[0] and state.high[k] == state.high[0]


cdef void encode_point(const State* state, const double* point, double* row) noexcept nogil:
    cdef size_t k
    for k in range(state.dim):
        row[k] = encoded(&state.space, k, point[state.space.free[k]])
        row[k] = min(max(row[k], state.low[k]), state.high[k])
    memcpy(point_of(state, row), point, state.space.dim * sizeof(double))


cdef void decode_rows(const State* state, double** rows, size_t count) noexcept nogil:
    cdef const Space* space = &state.space
    cdef double[MAX_WIDTH] powers, wholes
    cdef double* row
    cdef double* point
    cdef double value
    cdef size_t i, j, k
    if space.offset == 0:
        return
    for i in range(count):
        row, point = rows[i], point_of(state, rows[i])
        if state.dim < space.dim:
            memcpy(point, space.low, space.dim * sizeof(double))
        for k in range(state.dim):
            if k % WIDTH == 0:
                store(wholes, nearest(load(row + k)) + 0.0)  # the sum turns -0 into 0
                if space.has_logarithms:
                    store(powers, exp(load(row + k)))
            j, value = space.free[k], row[k]
            if space.kinds[k] == SHARE:
                value = middle_of(space, j) + (value - 0.5) * (space.high[j] - space.low[j])
            elif space.kinds[k] == INTEGER:
                value = wholes[k % WIDTH]
            elif space.kinds[k] == LOGARITHMIC:
                value = space.high[j] if value == state.high[k] else powers[k % WIDTH]
                value = space.low[j] if row[k] == state.low[k] else value
            point[j] = min(max(value, space.low[j]), space.high[j])
