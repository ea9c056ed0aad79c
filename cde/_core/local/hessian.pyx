"""The inverse Hessian of L-BFGS, in the compact form of Byrd, Nocedal and Schnabel (1994).

Their moves S appear only as S R^-T, so that product is what is kept. Unlike the two-loop recursion,
no pair then waits for another.
"""

from libc.math cimport INFINITY

from ..base.algebra cimport add_scaled, combine_rows, dot
from ..base.archive cimport Archive, store_any, stored_whole
from ..base.lanes cimport MAX_WIDTH
from ..run.state cimport Layout, take_doubles
from ..run.storage cimport store_matrix


cdef enum:
    MAX_PAIRS = 100
    MAX_PAIR_NUMBERS = 10_000_000


cdef void lay_out_hessian(Hessian* h, Layout* layout, size_t dim) noexcept nogil:
    h.dim, h.max_pairs = dim, min(2 * dim + 4, MAX_PAIR_NUMBERS // max(dim, 1), <size_t>MAX_PAIRS)
    h.stride = (h.max_pairs + MAX_WIDTH - 1) // MAX_WIDTH * MAX_WIDTH
    h.moves, h.changes = take_doubles(layout, dim * h.stride), take_doubles(layout, dim * h.stride)
    h.products = take_doubles(layout, h.stride)
    h.alphas, h.betas = take_doubles(layout, h.stride), take_doubles(layout, h.stride)


cdef void add_pair(Hessian* h, const double* move, const double* change) noexcept nogil:
    cdef double product = dot(move, change, h.dim), inverse = 1 / product
    cdef size_t dim = h.dim, stride = h.stride, pairs = h.pairs, j
    cdef size_t slot = (h.newest + 1) % h.max_pairs if pairs == h.max_pairs else pairs
    if not 0 < inverse < INFINITY:
        return
    combine_rows(h.alphas, pairs, h.moves, stride, change, dim)
    for j in range(dim):
        add_scaled(h.moves + j * stride, -inverse * move[j], h.alphas, pairs)
        h.moves[j * stride + slot], h.changes[j * stride + slot] = inverse * move[j], change[j]
    h.products[slot], h.newest, h.pairs = product, slot, min(pairs + 1, h.max_pairs)


cdef void newton_step(
    Hessian* h, const double* gradient, const double* diagonal, double* step
) noexcept nogil:
    cdef size_t dim = h.dim, stride = h.stride, pairs = h.pairs, j, k
    cdef double gain = 1.0, spread = 0.0, change
    if pairs:
        for j in range(dim):
            change = h.changes[j * stride + h.newest]
            spread += change * diagonal[j] * change
        gain = h.products[h.newest] / spread
    combine_rows(h.alphas, pairs, h.moves, stride, gradient, dim)
    for j in range(dim):
        step[j] = gain * diagonal[j] * (dot(h.changes + j * stride, h.alphas, pairs) - gradient[j])
    combine_rows(h.betas, pairs, h.changes, stride, step, dim)
    for k in range(pairs):
        h.betas[k] += h.products[k] * h.alphas[k]
    for j in range(dim):
        step[j] -= dot(h.moves + j * stride, h.betas, pairs)


cdef void store_hessian(Hessian* h, Archive* archive) noexcept nogil:
    h.pairs = stored_whole(archive, "pairs", h.pairs, 0, h.max_pairs)
    h.newest = stored_whole(archive, "newest", h.newest, 0, h.max_pairs - 1)
    store_matrix(archive, "moves", h.moves, h.dim, h.pairs, h.stride)
    store_matrix(archive, "changes", h.changes, h.dim, h.pairs, h.stride)
    store_any(archive, "products", h.products, h.pairs)
