"""Finds a minimum beneath noise: samples round it, fits a quadratic, and steps to its vertex.

Ranking can see no difference that is smaller than the noise, but a fit averages the noise away.
Each round has twice the samples of the last, and a radius at which the rise is a few deviations.
"""

from libc.math cimport INFINITY, fabs, isfinite
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from ..base.algebra cimport dot
from ..base.archive cimport MAX_COUNT, Archive, store_any, stored_whole
from ..base.draws cimport fill_normal
from ..base.mathx cimport scalar_root
from ..operators.selection cimport beats, no_score
from ..operators.spread cimport is_integer
from ..run.state cimport Layout, LocalSearch, Score, State, offer, take, take_doubles
from ..run.storage cimport store_coordinates, store_score
from .cmaes cimport copy_distribution, level_of, noisy_offspring


cdef enum:
    MAX_FULL_DIM = 20  # beyond it the quadratic has no cross terms, in the frame's coordinates
    RISE = 4  # in deviations of the noise; with more, the quadratic's misfit biases the vertex
    REPEATS = 2  # of the centre in each batch, which measure the noise


cdef struct Regression:
    Score level
    double* centre
    double* axes  # a lower triangle
    size_t terms
    double* normal  # the normal equations: a lower triangle, and the right side in one more row
    double* features  # these two are working space
    double* bends
    double offset  # subtracted from the values
    double repeat_squares
    int64_t repeats
    int64_t samples
    int64_t round_size


cdef void lay_out_regression(State* state, Layout* layout) noexcept nogil:
    cdef size_t dim = state.dim
    cdef Regression r
    memset(&r, 0, sizeof(Regression))
    state.local.regression = take(layout, 1, sizeof(Regression))
    r.level, r.terms = no_score(), 1 + dim + (dim * (dim + 1) // 2 if dim <= MAX_FULL_DIM else dim)
    r.centre, r.axes = take_doubles(layout, dim), take_doubles(layout, dim * dim)
    r.normal = take_doubles(layout, (r.terms + 1) * r.terms)
    r.features, r.bends = take_doubles(layout, r.terms), take_doubles(layout, (dim + 1) * dim)
    if state.local.regression:
        (<Regression*>state.local.regression)[0] = r


cdef Score frame_level(const State* state) noexcept nogil:
    return (<Regression*>state.local.regression).level


cdef void adopt_frame(State* state) noexcept nogil:
    cdef Regression* r = <Regression*>state.local.regression
    if beats(level_of(state), r.level):
        r.level = level_of(state)
        copy_distribution(state, r.centre, r.axes)


cdef bint solve(double* matrix, size_t n, double ridge) noexcept nogil:
    # By Cholesky's method, in place. Row n holds the right side, and then the solution.
    cdef double* solution = matrix + n * n
    cdef double rest
    cdef size_t i, k
    for i in range(n + 1):
        for k in range(min(i + 1, n)):
            rest = matrix[i * n + k] - dot(matrix + i * n, matrix + k * n, k)
            if k < i:
                matrix[i * n + k] = rest / matrix[k * n + k]
            elif 0 < rest + ridge < INFINITY:
                matrix[i * n + k] = scalar_root(rest + ridge)
            else:
                return False
    for i in reversed(range(n)):
        solution[i] /= matrix[i * n + i]
        for k in range(i):
            solution[k] -= matrix[i * n + k] * solution[i]
    return True


cdef void move(
    const State* state, const Regression* r, double* row, const double* z
) noexcept nogil:
    cdef double x
    cdef size_t j
    for j in range(state.dim):
        x = r.centre[j]
        if not is_integer(state, j):
            x += dot(r.axes + j * state.dim, z, j + 1)
        row[j] = min(x, state.high[j]) if x >= state.low[j] else state.low[j]


cdef void begin_round(State* state, Regression* r, int64_t size) noexcept nogil:
    cdef int64_t left = max(state.local.stop_at - state.evaluations, 0)
    size = max(size, <int64_t>r.terms)
    r.round_size = left if left < 2.5 * size else size
    r.samples = r.repeats = 0
    r.repeat_squares = 0
    memset(r.normal, 0, (r.terms + 1) * r.terms * sizeof(double))
    memcpy(state.local.row, r.centre, state.dim * sizeof(double))
    state.local.done = left < 2 * <int64_t>r.terms


cdef bint start(State* state) noexcept nogil:
    cdef Regression* r = <Regression*>state.local.regression
    if not isfinite(r.level.value):
        return False
    r.offset = r.level.value
    begin_round(state, r, 4 * r.terms)
    return not state.local.done


cdef void propose(State* state) noexcept nogil:
    cdef Regression* r = <Regression*>state.local.regression
    cdef int64_t left = min(r.round_size - r.samples, state.local.stop_at - state.evaluations)
    cdef size_t count = min(<int64_t>noisy_offspring(state.dim), max(left, 0)), k, j
    cdef double* z = r.features
    for k in range(count):
        if k < REPEATS:
            memset(z, 0, state.dim * sizeof(double))
        elif k % 2 == 0:
            fill_normal(&state.rng, z, state.dim, 0, 1)
        else:  # mirrored pairs keep the slope apart from the curvature
            for j in range(state.dim):
                z[j] = -z[j]
        move(state, r, state.trials.rows[k], z)
    offer(state, state.trials, count)


cdef void add_sample(State* state, Regression* r, const double* row, double value) noexcept nogil:
    cdef size_t dim = state.dim, terms = r.terms, n = 1 + dim, i, k
    cdef double* z = r.features + 1
    cdef const double* axis
    r.features[0] = 1
    for i in range(dim):
        axis = r.axes + i * dim
        z[i] = (row[i] - r.centre[i] - dot(axis, z, i)) / axis[i] if axis[i] != 0 else 0.0
    for i in range(dim):
        for k in range(0 if dim <= MAX_FULL_DIM else i, i + 1):
            r.features[n] = z[i] * z[k]
            n += 1
    for i in range(terms + 1):
        for k in range(min(i + 1, terms)):
            r.normal[i * terms + k] += (r.features[i] if i < terms else value) * r.features[k]


cdef bint find_step(size_t dim, Regression* r, const double* fit, double ridge) noexcept nogil:
    # To the vertex, in the last row of r.bends.
    cdef size_t n = 1 + dim, i, k
    memset(r.bends, 0, dim * dim * sizeof(double))
    for i in range(dim):
        r.bends[dim * dim + i] = -fit[1 + i]
        for k in range(0 if dim <= MAX_FULL_DIM else i, i + 1):
            r.bends[i * dim + k] = (1 + (i == k)) * fit[n]
            n += 1
    cdef double* step = r.bends + dim * dim
    return solve(r.bends, dim, ridge) and dot(step, step, dim) <= 2 * dim


cdef void end_round(State* state, Regression* r) noexcept nogil:
    cdef size_t dim = state.dim, n = dim, i
    cdef const double* fit = r.normal + r.terms * r.terms
    cdef double noise = scalar_root(r.repeat_squares / (2 * r.repeats)), rise = 0
    if not (r.samples >= <int64_t>r.terms and solve(r.normal, r.terms, 1e-6 * r.samples)):
        return
    for i in range(dim):
        n += i + 1 if dim <= MAX_FULL_DIM else 1
        rise += fit[n]
    # The curvatures are uncertain by about this much, so none may count as smaller.
    cdef double ridge = 2 * noise * scalar_root(<double>dim / r.samples) + 1e-3 * fabs(rise) / dim
    for _ in range(40):
        if find_step(dim, r, fit, ridge):
            move(state, r, r.centre, r.bends + dim * dim)
            break
        ridge *= 2
    cdef double growth = scalar_root(RISE * noise / rise) if rise > 0 else 3.0
    growth = min(max(growth, 0.2), 3.0) if growth == growth else 1.0
    for i in range(dim * dim):
        r.axes[i] *= growth
    r.offset += fit[0]


cdef bint accept(State* state) noexcept nogil:
    cdef Regression* r = <Regression*>state.local.regression
    cdef const double* values = state.trials.values
    cdef size_t k
    for k in range(state.batch_size):
        if isfinite(values[k]):
            add_sample(state, r, state.trials.rows[k], values[k] - r.offset)
    if state.batch_size >= REPEATS and isfinite(values[0] - values[1]):
        r.repeat_squares += (values[0] - values[1]) * (values[0] - values[1])
        r.repeats += 1
    r.samples += state.batch_size
    if r.samples < r.round_size and state.batch_size:
        return False
    end_round(state, r)
    begin_round(state, r, 2 * r.round_size)
    return True


cdef void store_regression(State* state, Archive* archive) noexcept nogil:
    cdef Regression* r = <Regression*>state.local.regression
    archive.group = "regression"
    store_score(archive, "level", &r.level)
    store_coordinates(state, archive, "centre", r.centre)
    store_any(archive, "axes", r.axes, state.dim * state.dim)
    store_any(archive, "normal", r.normal, (r.terms + 1) * r.terms)
    store_any(archive, "offset", &r.offset, 1)
    store_any(archive, "repeat_squares", &r.repeat_squares, 1)
    r.repeats = stored_whole(archive, "repeats", r.repeats, 0, MAX_COUNT // 4)
    r.samples = stored_whole(archive, "samples", r.samples, 0, MAX_COUNT // 4)
    r.round_size = stored_whole(archive, "round_size", r.round_size, 0, MAX_COUNT // 4)


cdef LocalSearch regression() noexcept nogil:
    return LocalSearch(start, propose, accept, NULL)
