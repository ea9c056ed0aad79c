"""A damped BFGS matrix and an exact penalty, both after Powell (1978)."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, fabs, isfinite, isnan
from libc.string cimport memcpy, memset

from ..base.algebra cimport add_scaled, combine_rows, copy_row, dot, scale_row
from ..base.archive cimport Archive, store_any, stored_flag, stored_whole
from ..base.mathx cimport scalar_root
from ..operators.quadratic cimport (
    EXTRA_UNKNOWNS, Program, pose_projection, set_limits, solve_program,
)
from ..operators.violation cimport excess_of
from ..run.problem cimport LOGARITHMIC, Part
from ..run.space cimport outputs_of, point_of
from ..run.state cimport Layout, Polytope, State, take_doubles
from ..run.storage cimport store_matrix
from .jacobian cimport lay_out_jacobian, store_jacobian, unit_of


cdef extern from *:
    const double KEPT_MARGIN "3e-8"  # room for the differences
    const double ELASTIC_COST "1e4"


cdef void lay_out_model(Model* m, const State* state, Layout* layout) noexcept nogil:
    cdef size_t count = state.constraints.count
    lay_out_jacobian(&m.at, state, layout)
    m.B = take_doubles(layout, state.dim * m.at.stride)
    m.last_slope, m.lengths = take_doubles(layout, state.dim), take_doubles(layout, count)
    m.low, m.high = take_doubles(layout, count), take_doubles(layout, count)
    m.multipliers, m.penalties = take_doubles(layout, count), take_doubles(layout, count)


cdef void reset_curvature(const State* state, Model* m) noexcept nogil:
    cdef double slope = scalar_root(dot(m.at.slopes, m.at.slopes, state.dim))
    cdef size_t j
    memset(m.B, 0, state.dim * m.at.stride * sizeof(double))
    memset(m.penalties, 0, state.constraints.count * sizeof(double))
    for j in range(state.dim):
        m.B[j * m.at.stride + j] = 1
    m.is_fresh, m.gain = True, 1 / slope if 1e-300 < slope < INFINITY else 1.0


cdef inline const double* slopes_of(const Model* m, size_t i) noexcept nogil:
    return m.at.slopes + (1 + i) * m.at.stride


cdef void aim_inside(const State* state, Model* m, double margin) noexcept nogil:
    cdef const Part* part
    cdef double inward, value
    cdef size_t i
    for i in range(state.constraints.count):
        part, value = state.constraints.parts + i, outputs_of(state, m.at.origin)[i]
        m.low[i], m.high[i] = -INFINITY, INFINITY
        if isfinite(value) and not (part.is_held and state.polytope.count):
            inward = scalar_root(dot(slopes_of(m, i), slopes_of(m, i), state.dim))
            inward *= max(margin, KEPT_MARGIN if part.is_kept else 0.0)
            inward = min(inward + 4 * DBL_EPSILON * fabs(value), 0.25 * (part.high - part.low))
            m.low[i], m.high[i] = part.low + inward, part.high - inward


cdef void pose_polytope(const State* state, const Model* m, Program* p) noexcept nogil:
    cdef const Polytope* polytope = &state.polytope
    cdef const double* point = point_of(state, m.at.origin)
    cdef const double* row
    cdef double* normal
    cdef double total
    cdef size_t first = state.constraints.count, i, k, j
    for i in range(polytope.count):
        row, normal = polytope.rows + i * polytope.stride, p.normals + (first + i) * p.stride
        for k in range(state.dim):
            j = state.space.free[k]
            normal[k] = row[j] * unit_of(state, k)
            if state.space.kinds[k] == LOGARITHMIC:
                normal[k] *= point[j]
        total = dot(row, point, state.space.dim)
        set_limits(p, first + i, polytope.low[i] - total, polytope.high[i] - total)


cdef void pose(
    State* state, const Model* m, const double* values, bint descends, size_t extras
) noexcept nogil:
    # An extra unknown is the share of some components' excess that the step may leave.
    cdef Program* p = <Program*>state.program
    cdef size_t dim = state.dim, count = state.constraints.count, broken = 0, i, j
    cdef double* normal
    cdef double length, gap
    pose_projection(p, dim + extras, count + state.polytope.count)
    for j in range(dim):
        if descends:
            memcpy(p.H + j * p.stride, m.B + j * m.at.stride, (j + 1) * sizeof(double))
            p.g[j] = m.gain * m.at.slopes[j]
        length = unit_of(state, j) or 1.0
        p.low[p.count + j] = (state.low[j] - m.at.origin[j]) / length
        p.high[p.count + j] = (state.high[j] - m.at.origin[j]) / length
    for j in range(dim, dim + extras):
        p.H[j * p.stride + j], p.g[j] = ELASTIC_COST, 0.1 * ELASTIC_COST
        p.low[p.count + j], p.high[p.count + j] = 0, 1
    for i in range(count):
        normal = p.normals + i * p.stride
        if m.low[i] > -INFINITY or m.high[i] < INFINITY:
            memcpy(normal, slopes_of(m, i), dim * sizeof(double))
        gap = min(max(values[i], m.low[i]), m.high[i]) - values[i]
        if extras and fabs(gap) > 0:
            normal[dim + broken % extras] = gap
            broken += 1
        m.lengths[i] = set_limits(p, i, m.low[i] - values[i], m.high[i] - values[i])
    pose_polytope(state, m, p)


cdef bint solve_for_step(
    State* state, Model* m, const double* values, bint descends, double* step
) noexcept nogil:
    cdef Program* p = <Program*>state.program
    pose(state, m, values, descends, 0)
    m.is_elastic = not solve_program(p)
    if m.is_elastic:
        pose(state, m, values, descends, EXTRA_UNKNOWNS)
        if not solve_program(p):
            return False
    memcpy(step, p.x, state.dim * sizeof(double))
    return True


cdef void lagrangian_slope(const State* state, const Model* m, double* slope) noexcept nogil:
    cdef size_t i
    copy_row(slope, m.at.slopes, state.dim)
    scale_row(slope, m.gain, state.dim)
    for i in range(state.constraints.count):
        if m.multipliers[i] != 0:
            add_scaled(slope, -m.multipliers[i], slopes_of(m, i), state.dim)


cdef double adopt_step(const State* state, Model* m, const double* step) noexcept nogil:
    cdef const Program* p = <Program*>state.program
    cdef const double* values = outputs_of(state, m.at.origin)
    cdef double slope = m.gain * dot(m.at.slopes, step, state.dim), size, after
    cdef size_t reals = 0, i
    m.active_count = 0
    for i in range(p.count):
        m.active_count += p.multipliers[i] != 0
    for i in range(state.dim):
        reals += unit_of(state, i) > 0
    m.is_vertex = p.active_count >= reals and not m.is_elastic
    for i in range(state.constraints.count):
        m.multipliers[i] = p.multipliers[i] / m.lengths[i] if p.multipliers[i] != 0 else 0.0
        size = 1.2 * fabs(m.multipliers[i])
        m.penalties[i] = max(size, 0.5 * (m.penalties[i] + size))
        after = values[i] + dot(slopes_of(m, i), step, state.dim)
        if m.penalties[i] > 0:
            slope += m.penalties[i] * (excess_of(after, m.low[i], m.high[i])
                                       - excess_of(values[i], m.low[i], m.high[i]))
    lagrangian_slope(state, m, m.last_slope)
    return slope


cdef double merit_of(
    const State* state, const Model* m, double value, const double* values
) noexcept nogil:
    # Above the origin's value, which spares it that one's rounding.
    cdef double merit = m.gain * (value - m.at.value)
    cdef size_t i
    for i in range(state.constraints.count):
        if isnan(values[i]):
            return NAN
        if m.penalties[i] > 0:
            merit += m.penalties[i] * excess_of(values[i], m.low[i], m.high[i])
    return merit


cdef void learn_curvature(const State* state, Model* m, const double* move) noexcept nogil:
    cdef const Program* p = <Program*>state.program
    cdef double* change = p.d  # the program is idle
    cdef double* expected = p.z
    cdef size_t dim = state.dim, stride = m.at.stride, j
    lagrangian_slope(state, m, change)
    add_scaled(change, -1, m.last_slope, dim)
    combine_rows(expected, dim, m.B, stride, move, dim)
    cdef double found = dot(move, change, dim), modelled = dot(move, expected, dim), share
    # An update is slow to lower a curvature, so all of B shrinks with it (Al-Baali 1998).
    if found < modelled:
        share = max(found / modelled, 0.4)
        for j in range(dim):
            scale_row(m.B + j * stride, share, dim)
        scale_row(expected, share, dim)
        modelled *= share
    if found < 0.2 * modelled:
        share = 0.8 * modelled / (modelled - found)
        scale_row(change, share, dim)
        add_scaled(change, 1 - share, expected, dim)
        found = 0.2 * modelled
    if not (0 < modelled < INFINITY and 0 < found < INFINITY):
        return
    for j in range(dim):
        add_scaled(m.B + j * stride, change[j] / found, change, dim)
        add_scaled(m.B + j * stride, -expected[j] / modelled, expected, dim)
    m.is_fresh = False


cdef void store_model(const State* state, Model* m, Archive* archive) noexcept nogil:
    cdef size_t count = state.constraints.count
    store_any(archive, "gain", &m.gain, 1)
    store_matrix(archive, "curvature", m.B, state.dim, state.dim, m.at.stride)
    store_any(archive, "low", m.low, count)
    store_any(archive, "high", m.high, count)
    store_any(archive, "multipliers", m.multipliers, count)
    store_any(archive, "penalties", m.penalties, count)
    store_any(archive, "last_slope", m.last_slope, state.dim)
    m.active_count = stored_whole(archive, "active_count", m.active_count, 0,
                                  count + state.polytope.count)
    m.is_fresh = stored_flag(archive, "is_fresh", m.is_fresh)
    m.is_vertex = stored_flag(archive, "is_vertex", m.is_vertex)
    m.is_elastic = stored_flag(archive, "is_elastic", m.is_elastic)
    store_jacobian(state, &m.at, archive)
