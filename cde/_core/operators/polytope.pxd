# Keeps points inside the linear constraints. One that cannot be brought inside stays as it is, and
# is judged by its violation.

from ..base.archive cimport Archive
from ..run.problem cimport Region
from ..run.state cimport Layout, State


cdef extern void lay_out_polytope(State* state, Layout* layout) noexcept nogil
cdef extern void map_polytope(State* state, const Region* region) noexcept nogil
cdef extern void store_polytope(State* state, Archive* archive) noexcept nogil

# For decoded rows.
cdef extern void project_rows(State* state, double** rows, size_t count) noexcept nogil

# The same for a sample of the box, which it then draws off the faces.
cdef extern void project_sample(State* state, double** rows, size_t count) noexcept nogil

# Moves a point to that share of the box from each inequality and bound, if there is room for it.
# It needs state.program.
cdef extern bint step_off_faces(State* state, double* row, double clearance) noexcept nogil
