from ..base.archive cimport Archive
from ..run.state cimport Layout


cdef struct Hessian:
    # Each matrix has a row for each variable and a column for each pair. The columns are a ring.
    double* moves
    double* changes  # of the gradient
    double* products  # of each move and its change
    double* alphas  # these two are working space, with a number for each pair
    double* betas
    size_t dim
    size_t stride
    size_t max_pairs
    size_t pairs  # set it to 0 to start afresh
    size_t newest


cdef extern void lay_out_hessian(Hessian* h, Layout* layout, size_t dim) noexcept nogil

# Ignores a pair that shows no upward curvature.
cdef extern void add_pair(Hessian* h, const double* move, const double* change) noexcept nogil

# The quasi-Newton step. `diagonal` is the inverse before any pair, which the newest one rescales.
cdef extern void newton_step(
    Hessian* h, const double* gradient, const double* diagonal, double* step
) noexcept nogil

cdef extern void store_hessian(Hessian* h, Archive* archive) noexcept nogil
