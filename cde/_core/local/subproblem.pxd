# SQP's model at a point, and the step that it advises. Lengths are in widths of the box.

from ..base.archive cimport Archive
from ..run.state cimport Layout, State
from .jacobian cimport Jacobian


cdef struct Model:
    Jacobian at
    double gain  # of the value, so that its first slope is 1
    double* B  # the Lagrangian's curvature
    bint is_fresh  # B has learnt nothing
    double* low  # the limits that it aims at: a little inside the true ones
    double* high
    double* lengths  # of the normals in the last program
    double* multipliers
    double* penalties
    double* last_slope  # the Lagrangian's, before the last move
    size_t active_count  # of the constraints, in the last step
    bint is_vertex
    bint is_elastic  # the linear model could not be met


cdef extern void lay_out_model(Model* m, const State* state, Layout* layout) noexcept nogil
cdef extern void reset_curvature(const State* state, Model* m) noexcept nogil

# `margin` is the distance to keep from each limit.
cdef extern void aim_inside(const State* state, Model* m, double margin) noexcept nogil

# Writes the best step if the components had these `values` at the origin; or, without `descends`,
# the shortest that meets them. Returns false if there is none.
cdef extern bint solve_for_step(
    State* state, Model* m, const double* values, bint descends, double* step
) noexcept nogil

# After a step has been solved for: takes its multipliers. Returns the merit's slope along it.
cdef extern double adopt_step(const State* state, Model* m, const double* step) noexcept nogil
cdef extern double merit_of(
    const State* state, const Model* m, double value, const double* values
) noexcept nogil

# Once the slopes at the end of `move` are known.
cdef extern void learn_curvature(const State* state, Model* m, const double* move) noexcept nogil
cdef extern void store_model(const State* state, Model* m, Archive* archive) noexcept nogil
