# Constraints in the C API: their limits, and the components of points that have been evaluated.

from libc.math cimport INFINITY, isfinite
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy

from cde._core.base.errors cimport BAD_VALUE, OK, Error, ErrorCode, Numeral, fail, spell
from cde._core.engine.exchange cimport Answers
from cde._core.engine.objective cimport Limits, Tally, add_component, excess_over
from cde._core.run.problem cimport MAX_LINEAR_NUMBERS, MAX_LINEAR_ROWS, MAX_PARTS, Part
from cde._core.run.state cimport Polytope


cdef struct Scoresheet:
    # The caller's components come first, then one for each row of the polytope.
    size_t given
    bint has_limits  # else the one that is given, if any, is a violation
    bint takes_either  # a file does not say which call told its one component
    Part* parts
    double* numbers  # the violations, then the components
    size_t room


cdef ErrorCode check_limits(
    const double* lower, const double* upper, const double* tol, size_t m, size_t most, Error* error
) noexcept nogil:
    cdef Numeral[2] room
    cdef size_t i
    if is_null(lower, "lower", error) or is_null(upper, "upper", error):
        return BAD_VALUE
    if not 1 <= m <= most:
        return fail(error, BAD_VALUE, "m is %zu. Pass from 1 to %zu.", m, most)
    for i in range(m):
        if not (lower[i] <= upper[i] and lower[i] < INFINITY and upper[i] > -INFINITY):
            return fail(error, BAD_VALUE, "Constraint %zu has the limits %s and %s, which no "
                        "number meets. Pass lower <= upper.", i, spell(lower[i], &room[0]),
                        spell(upper[i], &room[1]))
        if tol and not 0 <= tol[i] < INFINITY:
            return fail(error, BAD_VALUE, "tol[%zu] is %s. Pass a finite number, 0 or more.", i,
                        spell(tol[i], &room[0]))
    return OK


cdef Part part_for(double lower, double upper, const double* tol, bint is_held) noexcept nogil:
    cdef double usual = 1e-4 if tol == NULL and lower == upper else 0.0
    cdef double slack = tol[0] if tol else usual
    return Part(lower - slack, upper + slack, usual, 0, <int>is_held, <int>is_held)


cdef int cde_options_set_constraints(
    cde_options* options, const double* lower, const double* upper, const double* tol, size_t m,
    cde_error* error,
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    cdef size_t i
    if is_null(options, "options", report) or check_limits(
        lower, upper, tol, m, MAX_PARTS - MAX_LINEAR_ROWS, report
    ):
        return BAD_VALUE
    cdef Part* parts = <Part*>malloc(m * sizeof(Part))
    if parts == NULL:
        return no_memory_for("the constraints", report)
    for i in range(m):
        parts[i] = part_for(lower[i], upper[i], tol + i if tol else NULL, False)
    free((<Options*>options).parts.items)
    (<Options*>options).parts = Table(parts, m, 1)
    return OK


cdef int cde_options_set_linear(
    cde_options* options, const double* A, const double* lower, const double* upper, size_t m,
    size_t dim, cde_error* error,
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    cdef size_t most = min(<size_t>MAX_LINEAR_ROWS, MAX_LINEAR_NUMBERS // max(dim, 1)), i
    if (is_null(options, "options", report) or is_null(A, "A", report)
            or check_limits(lower, upper, NULL, m, most, report)
            or check_shape("A", m, dim, report)):
        return BAD_VALUE
    for i in range(m * dim):
        if not isfinite(A[i]):
            return fail(report, BAD_VALUE, "A[%zu] is not finite. Pass finite numbers.", i)
    cdef double* rows = <double*>malloc(m * (dim + 2) * sizeof(double))
    if rows == NULL:
        return no_memory_for("the constraints", report)
    for i in range(m):
        memcpy(rows + i * (dim + 2), A + i * dim, dim * sizeof(double))
        rows[i * (dim + 2) + dim], rows[i * (dim + 2) + dim + 1] = lower[i], upper[i]
    free((<Options*>options).linear.items)
    (<Options*>options).linear = Table(rows, m, dim + 2)
    return OK


cdef double row_times(
    const Polytope* polytope, size_t i, const double* x, size_t dim
) noexcept nogil:
    cdef double total = 0
    cdef size_t j
    for j in range(dim):
        total += x[j] * polytope.rows[i * polytope.stride + j]
    return total


cdef double multiply_rows(const double* x, size_t dim, void* data, Tally* tally) noexcept nogil:
    cdef size_t i
    for i in range((<Polytope*>data).count):
        add_component(tally, row_times(<Polytope*>data, i, x, dim))
    return 0


cdef ErrorCode begin_scoresheet(
    Scoresheet* sheet, const Part* given, size_t count, const Polytope* polytope, Error* error
) noexcept nogil:
    cdef size_t i
    sheet.given, sheet.has_limits = max(count, 1), count > 0
    sheet.parts = <Part*>malloc((sheet.given + polytope.count) * sizeof(Part))
    if sheet.parts == NULL:
        return no_memory_for("the constraints", error)
    sheet.parts[0] = Part(-INFINITY, 0, 0, 0, 0, 0)
    for i in range(count):
        sheet.parts[i] = given[i]
    for i in range(polytope.count):
        sheet.parts[sheet.given + i] = part_for(polytope.low[i], polytope.high[i], NULL, True)
    return OK


cdef ErrorCode fill_scoresheet(
    Scoresheet* sheet, const Polytope* polytope, double** points, size_t dim, const double* given,
    Answers* answers, Error* error,
) noexcept nogil:
    # `given` is NULL if the caller has no components.
    cdef size_t own = sheet.given if given else 0, width = own + polytope.count, k, i
    cdef const Part* parts = sheet.parts + sheet.given - own
    cdef double* row
    cdef Limits limits
    if width == 0:
        return OK
    if answers.count * (1 + width) > sheet.room:
        row = <double*>realloc(sheet.numbers, answers.count * (1 + width) * sizeof(double))
        if row == NULL:
            return no_memory_for("the constraints", error)
        sheet.numbers, sheet.room = row, answers.count * (1 + width)
    for k in range(answers.count):
        row, sheet.numbers[k] = sheet.numbers + answers.count + k * width, 0
        for i in range(width):
            row[i] = given[k * own + i] if i < own else row_times(polytope, i - own, points[k], dim)
            limits = Limits(&parts[i].low, &parts[i].high, 1)
            sheet.numbers[k] += excess_over(&limits, 0, row[i])
    answers.violations, answers.outputs = sheet.numbers, sheet.numbers + answers.count
    answers.parts, answers.width = parts, width
    return OK
