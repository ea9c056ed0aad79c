"""CMA-ES with negative weights. Equations are those of Hansen's tutorial (2016).

A Cholesky factor stands in for the symmetric root (Krause, Arbones and Igel 2016). The search is
unbounded, and its points are reflected into the box.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy, memset

from ..archive cimport Archive, expect_field, store_any, stored_count, stored_whole
from ..draws cimport fill_normal
from ..lanes cimport (
    WIDTH, all_lanes, choose, clamp, is_within, load, splat, store, vec, vectors_for,
)
from ..mathx cimport scalar_exp, scalar_log, scalar_root
from ..ranking cimport sort_best
from ..repair cimport folded
from ..selection cimport beats, no_score, score_of
from ..state cimport Layout, Score, State, offer, take, take_doubles, take_indices
from ..storage cimport expect_batch, store_matrix, store_score
from .search cimport keep_if_better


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
    double* steps  # one row for each offspring, then the covariance's path
    double* weights  # by rank
    double* shares  # working space: a weight for each row of steps
    double* coefficients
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
    e.stride = vectors_for(dim) * WIDTH
    e.mean, e.sigma_path = take_doubles(layout, dim), take_doubles(layout, dim)
    e.covariance = take_doubles(layout, dim * e.stride)
    e.factor = take_doubles(layout, dim * e.stride)
    e.normals = take_doubles(layout, most * dim)
    e.steps = take_doubles(layout, (most + 1) * e.stride)
    e.weights, e.shares = take_doubles(layout, most), take_doubles(layout, most + 1)
    e.coefficients = take_doubles(layout, max(most + 1, dim))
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


cdef void begin_evolution(State* state, size_t offspring, double shrink) noexcept nogil:
    cdef Evolution* e = <Evolution*>state.local.evolution
    cdef size_t dim = state.dim, j
    e.offspring, e.shrink, e.sigma, e.unfilled = offspring, shrink, 1.0, 1.0
    e.generation = e.improved_at = e.level_generations = 0
    e.best = e.best_median = no_score()
    set_rates(e, dim)
    memcpy(e.mean, state.local.row, dim * sizeof(double))
    memset(e.sigma_path, 0, dim * sizeof(double))
    memset(e.steps + offspring * e.stride, 0, e.stride * sizeof(double))
    memset(e.covariance, 0, dim * e.stride * sizeof(double))
    for j in range(dim):
        e.covariance[j * e.stride + j] = 1.0
    memcpy(e.factor, e.covariance, dim * e.stride * sizeof(double))
    state.local.done = False


cdef inline vec plus_combination(
    vec total, const double* rows, size_t stride, const double* weights, size_t count
) noexcept nogil:
    cdef size_t k
    for k in range(count):
        total += weights[k] * load(rows + k * stride)
    return total


cdef void propose_evolution(State* state) noexcept nogil:
    # Eqs. 38 to 40.
    cdef Evolution* e = <Evolution*>state.local.evolution
    cdef size_t dim = state.dim, stride = e.stride, i, block, j
    cdef vec step, x, low, high
    fill_normal(&state.rng, e.normals, e.offspring * dim, 0.0, 1.0)
    for i in range(e.offspring):
        for block in range(vectors_for(dim)):
            j = block * WIDTH
            step = plus_combination(splat(0.0), e.factor + j, stride, e.normals + i * dim,
                                    min(j + WIDTH, dim))
            store(e.steps + i * stride + j, step)
            x = load(e.mean + j) + e.sigma * load(state.local.spread + j) * step
            low, high = load(state.low + j), load(state.high + j)
            if not all_lanes(is_within(x, low, high)):
                x = choose(is_within(x, low, high), x, clamp(folded(x, low, high, True), low, high))
            store(state.trials.rows[i] + j, x)
    offer(state, state.trials, e.offspring)


cdef double move_mean(State* state, Evolution* e) noexcept nogil:
    # Eqs. 41 to 45. Returns the share of the covariance's path that this generation withheld.
    cdef const Rates* r = &e.rates
    cdef size_t dim = state.dim, j, k
    cdef double* path = e.steps + e.offspring * e.stride
    cdef double* mean_step = e.coefficients
    cdef double sigma_fill = r.sigma_path * (2 - r.sigma_path), path_fill = r.path * (2 - r.path)
    cdef double length = 0, normal
    for j in range(dim):
        normal = mean_step[j] = 0
        for k in range(e.offspring // 2):
            mean_step[j] += e.weights[k] * e.steps[e.order[k] * e.stride + j]
            normal += e.weights[k] * e.normals[e.order[k] * dim + j]
        e.mean[j] += e.sigma * state.local.spread[j] * mean_step[j]
        e.sigma_path[j] *= 1 - r.sigma_path
        e.sigma_path[j] += scalar_root(sigma_fill * r.mu_eff) * normal
        length += e.sigma_path[j] * e.sigma_path[j]

    length = scalar_root(length / dim) / (1 - 0.25 / dim + 1.0 / (21 * dim * dim))
    e.sigma *= scalar_exp(min(r.sigma_path / r.damping * (length - 1), 1.0))
    e.unfilled *= 1 - sigma_fill
    cdef bint steady = length / scalar_root(1 - e.unfilled) < 1.4 + 2.0 / (dim + 1)
    for j in range(dim):
        path[j] = (1 - r.path) * path[j] + steady * scalar_root(path_fill * r.mu_eff) * mean_step[j]
    return 0.0 if steady else path_fill


cdef void adapt_covariance(Evolution* e, size_t dim, double withheld) noexcept nogil:
    # Eqs. 46 and 47.
    cdef const Rates* r = &e.rates
    cdef double kept = 1 + r.rank_one * (withheld - 1) - r.rank_mu * r.weight_sum, length
    cdef size_t count = e.offspring + 1, stride = e.stride, i, k, j, block
    cdef double* place
    for k in range(e.offspring):
        i = e.order[k]
        e.shares[i] = r.rank_mu * e.weights[k]
        if e.weights[k] < 0:
            length = 0
            for j in range(dim):
                length += e.normals[i * dim + j] * e.normals[i * dim + j]
            e.shares[i] *= dim / (length + DBL_EPSILON)
    e.shares[e.offspring] = r.rank_one
    for k in range(dim):
        for i in range(count):
            e.coefficients[i] = e.shares[i] * e.steps[i * stride + k]
        for block in range(k // WIDTH, vectors_for(dim)):
            place = e.covariance + k * stride + block * WIDTH
            store(place, plus_combination(kept * load(place), e.steps + block * WIDTH, stride,
                                          e.coefficients, count))


cdef bint factorise(Evolution* e, size_t dim) noexcept nogil:
    cdef size_t stride = e.stride, k, m, block, j
    cdef double* column
    cdef double scale
    for k in range(dim):
        column = e.factor + k * stride
        for m in range(k):
            e.coefficients[m] = -e.factor[m * stride + k]
        for block in range(k // WIDTH, vectors_for(dim)):
            j = block * WIDTH
            store(column + j, plus_combination(load(e.covariance + k * stride + j), e.factor + j,
                                               stride, e.coefficients, k))
        if not 1e-15 * e.covariance[k * stride + k] < column[k] < INFINITY:
            return False
        scale = 1 / scalar_root(column[k])
        for j in range(k - k % WIDTH, dim):
            column[j] = column[j] * scale if j >= k else 0.0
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


cdef void accept_evolution(State* state) noexcept nogil:
    cdef Evolution* e = <Evolution*>state.local.evolution
    keep_if_better(state, e.offspring)
    sort_best(&state.trials, e.order, e.offspring, e.offspring)
    e.generation += 1
    adapt_covariance(e, state.dim, move_mean(state, e))
    # The matrix changes slowly in many dimensions, so its factor may lag.
    cdef int64_t lag = 1 + <int64_t>(0.25 / ((e.rates.rank_one + e.rates.rank_mu) * state.dim))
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
    store_any(archive, "path", e.steps + e.offspring * e.stride, dim)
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
