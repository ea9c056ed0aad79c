"""CMA-ES with negative weights. Equations are those of Hansen's tutorial (2016).

A Cholesky factor stands in for the symmetric root (Krause, Arbones and Igel 2016). The search is
unbounded, and its points are reflected into the box. Its draws need only the normal's mean and
variance, for what it learns from are sums of many.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy, memset

from ..algebra cimport TILE_COLUMNS, TILE_ROWS, dot, update_tile
from ..archive cimport Archive, expect_field, store_any, stored_count, stored_whole
from ..draws cimport fill_bell
from ..lanes cimport (
    WIDTH, all_lanes, choose, clamp, is_within, lanes_below, load, splat, store, vec, vectors_for,
)
from ..mathx cimport scalar_exp, scalar_log, scalar_root
from ..ranking cimport sort_best
from ..repair cimport folded
from ..selection cimport beats, no_score, score_of
from ..state cimport Layout, Score, State, offer, take, take_doubles, take_indices
from ..storage cimport expect_batch, store_matrix, store_score
from .search cimport keep_if_better, scale_at


cdef struct Rates:
    double mu_eff
    double path  # c_c
    double sigma_path  # c_sigma
    double damping
    double rank_one
    double rank_mu
    double weight_sum


cdef struct Evolution:
    size_t stride  # of the matrices and the steps
    double* mean
    double sigma
    double* covariance  # in units of state.local.spread; row k is valid from column k
    double* factor  # row k is column k of the lower triangle
    double* sigma_path
    double* normals  # packed
    double* path  # the covariance's; it is the row before the steps
    double* steps  # one row for each offspring
    double* weights  # by rank
    double* weighted  # working space, like the path and the steps
    uint32_t* order
    size_t offspring
    Rates rates
    double shrink
    int64_t generation
    double unfilled  # the share of the sigma path's variance that is still missing
    Score best
    Score best_median
    int64_t improved_at
    int64_t level_generations


cdef size_t usual_offspring(size_t dim) noexcept nogil:
    return 4 + <size_t>(3 * scalar_log(max(dim, 2)))


cdef void lay_out_evolution(State* state, Layout* layout) noexcept nogil:
    cdef size_t dim = state.dim, most = state.local.max_offspring
    cdef Evolution e
    memset(&e, 0, sizeof(Evolution))
    state.local.evolution = take(layout, 1, sizeof(Evolution))
    e.stride = (dim + TILE_COLUMNS - 1) // TILE_COLUMNS * TILE_COLUMNS
    e.mean, e.sigma_path = take_doubles(layout, dim), take_doubles(layout, dim)
    e.covariance = take_doubles(layout, e.stride * e.stride)
    e.factor = take_doubles(layout, e.stride * e.stride)
    e.normals = take_doubles(layout, (most + TILE_ROWS) * dim)
    e.path = take_doubles(layout, (1 + most + TILE_ROWS) * e.stride)
    e.steps = e.path + e.stride if e.path else NULL
    e.weights, e.weighted = take_doubles(layout, most), take_doubles(layout, (1 + most) * e.stride)
    e.order = take_indices(layout, most)
    if state.local.evolution:
        (<Evolution*>state.local.evolution)[0] = e


cdef void set_rates(Evolution* e, double n) noexcept nogil:
    # Table 1. Index 0 of the sums is for the positive weights.
    cdef double[2] total = [0, 0], squares = [0, 0]
    cdef Rates* r = &e.rates
    cdef size_t k
    for k in range(e.offspring):
        e.weights[k] = scalar_log(0.5 * (e.offspring + 1) / (k + 1))
        total[e.weights[k] < 0] += fabs(e.weights[k])
        squares[e.weights[k] < 0] += e.weights[k] * e.weights[k]
    cdef double mu = total[0] * total[0] / squares[0]
    r.mu_eff = mu
    r.path = (4 + mu / n) / (n + 4 + 2 * mu / n)
    r.sigma_path = (mu + 2) / (n + mu + 5)
    r.damping = 1 + 2 * max(0.0, scalar_root((mu - 1) / (n + 1)) - 1) + r.sigma_path
    r.rank_one = 2 / ((n + 1.3) * (n + 1.3) + mu)
    r.rank_mu = min(1 - r.rank_one, 2 * (mu - 1.75 + 1 / mu) / ((n + 2) * (n + 2) + mu))
    cdef double negative = min(1 + r.rank_one / r.rank_mu,
                               1 + 2 * total[1] * total[1] / squares[1] / (mu + 2),
                               (1 - r.rank_one - r.rank_mu) / (n * r.rank_mu))
    for k in range(e.offspring):
        e.weights[k] *= negative / total[1] if e.weights[k] < 0 else 1 / total[0]
    r.weight_sum = 1 - negative


cdef void begin_evolution(
    State* state, size_t offspring, double sigma, double shrink
) noexcept nogil:
    cdef Evolution* e = <Evolution*>state.local.evolution
    cdef size_t dim = state.dim, j
    e.offspring, e.shrink, e.sigma, e.unfilled = offspring, shrink, sigma, 1.0
    e.generation = e.improved_at = e.level_generations = 0
    e.best = e.best_median = no_score()
    set_rates(e, dim)
    memcpy(e.mean, state.local.row, dim * sizeof(double))
    memset(e.sigma_path, 0, dim * sizeof(double))
    memset(e.path, 0, e.stride * sizeof(double))
    memset(e.covariance, 0, dim * e.stride * sizeof(double))
    for j in range(dim):
        e.covariance[j * e.stride + j] = 1.0
    memcpy(e.factor, e.covariance, dim * e.stride * sizeof(double))
    state.local.done = False


cdef void propose_evolution(State* state) noexcept nogil:
    # Eqs. 38 to 40.
    cdef Evolution* e = <Evolution*>state.local.evolution
    cdef size_t dim = state.dim, stride = e.stride, i = 0, j, block
    cdef double** rows = state.trials.rows
    cdef const double* steps = e.steps
    cdef vec x, low, high, mean, scale
    fill_bell(&state.rng, e.normals, e.offspring * dim)
    while i < e.offspring:
        for block in range(stride // TILE_COLUMNS):
            j = block * TILE_COLUMNS
            update_tile(e.steps + i * stride + j, 0, NULL, 1, e.factor + j, stride,
                        e.normals + i * dim, dim, 1, min(j + TILE_COLUMNS, dim))
        i += TILE_ROWS
    for block in range(vectors_for(dim)):
        j = block * WIDTH
        low, high = load(state.low + j), load(state.high + j)
        mean, scale = load(e.mean + j), e.sigma * load(state.local.spread + j)
        for i in range(e.offspring):
            x = mean + scale * load(steps + i * stride + j)
            if not all_lanes(is_within(x, low, high)):
                x = choose(is_within(x, low, high), x, clamp(folded(x, low, high, True), low, high))
            store(rows[i] + j, x)
    offer(state, state.trials, e.offspring)


cdef double move_mean(State* state, Evolution* e) noexcept nogil:
    # Eqs. 41 to 45. Returns the share of the covariance's path that this generation withheld.
    cdef const Rates* r = &e.rates
    cdef size_t dim = state.dim, block, j, k
    cdef double* mean_step = e.weighted
    cdef double sigma_fill = r.sigma_path * (2 - r.sigma_path), path_fill = r.path * (2 - r.path)
    cdef double gain = scalar_root(sigma_fill * r.mu_eff)
    cdef vec step, normal
    for block in range(vectors_for(dim)):
        j = block * WIDTH
        step = normal = splat(0.0)
        for k in range(e.offspring // 2):
            step += e.weights[k] * load(e.steps + e.order[k] * e.stride + j)
            normal += e.weights[k] * load(e.normals + e.order[k] * dim + j)
        store(mean_step + j, step)
        store(e.mean + j, load(e.mean + j) + e.sigma * load(state.local.spread + j) * step)
        store(e.sigma_path + j, (1 - r.sigma_path) * load(e.sigma_path + j) + gain * normal)

    cdef double length = scalar_root(dot(e.sigma_path, e.sigma_path, dim) / dim)
    length /= 1 - 0.25 / dim + 1.0 / (21 * dim * dim)
    e.sigma *= scalar_exp(min(r.sigma_path / r.damping * (length - 1), 1.0))
    e.unfilled = e.unfilled * (1 - sigma_fill) if e.unfilled > DBL_EPSILON else 0.0
    cdef bint steady = length / scalar_root(1 - e.unfilled) < 1.4 + 2.0 / (dim + 1)
    gain = steady * scalar_root(path_fill * r.mu_eff)
    for block in range(vectors_for(dim)):
        j = block * WIDTH
        store(e.path + j, (1 - r.path) * load(e.path + j) + gain * load(mean_step + j))
    return 0.0 if steady else path_fill


cdef inline void weigh_row(Evolution* e, size_t dim, size_t i, double share) noexcept nogil:
    cdef size_t block, j
    for block in range(vectors_for(dim)):
        j = i * e.stride + block * WIDTH
        store(e.weighted + j, share * load(e.path + j))


cdef void adapt_covariance(Evolution* e, size_t dim, double withheld) noexcept nogil:
    # Eqs. 46 and 47.
    cdef const Rates* r = &e.rates
    cdef double kept = 1 + r.rank_one * (withheld - 1) - r.rank_mu * r.weight_sum, share
    cdef size_t stride = e.stride, k, block
    cdef const double* normals
    cdef double* tile
    weigh_row(e, dim, 0, r.rank_one)
    for k in range(e.offspring):
        share, normals = r.rank_mu * e.weights[k], e.normals + e.order[k] * dim
        if share < 0:
            share *= dim / (dot(normals, normals, dim) + DBL_EPSILON)
        weigh_row(e, dim, 1 + e.order[k], share)
    k = 0
    while k < dim:
        for block in range(k // TILE_COLUMNS, stride // TILE_COLUMNS):
            tile = e.covariance + k * stride + block * TILE_COLUMNS
            update_tile(tile, kept, tile, 1, e.path + block * TILE_COLUMNS, stride, e.weighted + k,
                        1, stride, 1 + e.offspring)
        k += TILE_ROWS


cdef bint factorise(Evolution* e, size_t dim) noexcept nogil:
    # A tile's worth of columns at a time loses its products with the earlier tiles.
    cdef size_t stride = e.stride, k, m, block, j, first
    cdef double* column
    cdef double pivot
    cdef vec rest
    for k in range(dim):
        column, first = e.factor + k * stride, k - k % TILE_ROWS
        for block in range(k // TILE_COLUMNS, stride // TILE_COLUMNS if k == first else 0):
            j = block * TILE_COLUMNS
            update_tile(column + j, 1, e.covariance + k * stride + j, -1, e.factor + j, stride,
                        e.factor + k, 1, stride, k)
        pivot = column[k]
        for m in range(first, k):
            pivot -= e.factor[m * stride + k] * e.factor[m * stride + k]
        if not 1e-15 * e.covariance[k * stride + k] < pivot < INFINITY:
            return False
        pivot = 1 / scalar_root(pivot)
        for block in range((k - k % TILE_COLUMNS) // WIDTH, vectors_for(dim)):
            j = block * WIDTH
            rest = load(column + j)
            for m in range(first, k):
                rest -= e.factor[m * stride + k] * load(e.factor + m * stride + j)
            store(column + j, choose(lanes_below(<int>(k - j)), splat(0.0), pivot * rest))
    return True


cdef bint has_stopped(State* state, Evolution* e) noexcept nogil:
    cdef Score best = score_of(&state.trials, e.order[0])
    cdef Score median = score_of(&state.trials, e.order[e.offspring // 2])
    cdef Score worst = score_of(&state.trials, e.order[e.offspring - 1])
    cdef double widest = 0
    cdef size_t j
    if beats(best, e.best):
        e.best, e.improved_at = best, e.generation
    if beats(median, e.best_median):
        e.best_median, e.improved_at = median, e.generation
    best.value += 16 * DBL_EPSILON * fabs(best.value)
    if state.variant.restarts and state.settings.ftol > 0:
        best.value += state.settings.ftol
    e.level_generations = 0 if beats(best, worst) else e.level_generations + 1
    for j in range(state.dim):
        if state.local.spread[j] > 0:
            widest = max(widest, e.covariance[j * e.stride + j])
    return (
        not e.shrink < e.sigma * scalar_root(widest) < 1e12
        or e.level_generations >= 3
        or e.generation - e.improved_at > <int64_t>(40 + 30 * state.dim // e.offspring)
        or state.evaluations >= state.local.stop_at
    )


cdef bint has_narrowed(const State* state, double share) noexcept nogil:
    cdef const Evolution* e = <Evolution*>state.local.evolution
    cdef double deviation
    cdef size_t j
    for j in range(state.dim):
        deviation = e.sigma * state.local.spread[j] * scalar_root(e.covariance[j * e.stride + j])
        if deviation >= share * scale_at(state, state.local.row, j):
            return False
    return True


cdef void accept_evolution(State* state) noexcept nogil:
    cdef Evolution* e = <Evolution*>state.local.evolution
    keep_if_better(state, e.offspring)
    sort_best(state, &state.trials, e.order, e.offspring, e.offspring)
    e.generation += 1
    adapt_covariance(e, state.dim, move_mean(state, e))
    # The matrix changes slowly in many dimensions, so its factor may lag.
    cdef int64_t lag = 1 + <int64_t>(0.5 / ((e.rates.rank_one + e.rates.rank_mu) * state.dim))
    state.local.done = has_stopped(state, e) or (
        e.generation % lag == 0 and not factorise(e, state.dim)
    )


cdef void store_evolution(State* state, Archive* archive, bint offering) noexcept nogil:
    cdef Evolution* e = <Evolution*>state.local.evolution
    cdef size_t dim = state.dim
    archive.group = "evolution"
    expect_field(archive, "offspring", e != NULL)
    if archive.failed:
        return
    e.offspring = stored_whole(archive, "offspring", e.offspring, usual_offspring(dim),
                               state.local.max_offspring)
    set_rates(e, dim)
    store_any(archive, "mean", e.mean, dim)
    store_any(archive, "sigma", &e.sigma, 1)
    store_any(archive, "sigma_path", e.sigma_path, dim)
    store_any(archive, "path", e.path, dim)
    store_matrix(archive, "covariance", e.covariance, dim, dim, e.stride)
    store_matrix(archive, "factor", e.factor, dim, dim, e.stride)
    store_any(archive, "shrink", &e.shrink, 1)
    store_any(archive, "unfilled", &e.unfilled, 1)
    store_score(archive, "best", &e.best)
    store_score(archive, "best_median", &e.best_median)
    e.generation = stored_count(archive, "generation", e.generation)
    e.improved_at = stored_count(archive, "improved_at", e.improved_at)
    e.level_generations = stored_count(archive, "level_generations", e.level_generations)
    if offering:
        expect_batch(state, archive, e.offspring)
        store_any(archive, "normals", e.normals, e.offspring * dim)
        store_matrix(archive, "steps", e.steps, e.offspring, dim, e.stride)
