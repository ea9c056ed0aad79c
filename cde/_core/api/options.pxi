# cde_options: settings, and copies of the arrays that go with them.

from libc.stdint cimport uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from cde._core.base.errors cimport BAD_VALUE, OK, Error, ErrorCode, fail
from cde._core.engine.named_settings cimport default_settings, set_choice, set_number
from cde._core.run.problem cimport Problem
from cde._core.run.settings cimport Settings


cdef struct Table:
    void* items
    size_t rows
    size_t dim


cdef struct Options:
    Settings settings
    Table kinds
    Table x0
    Table init
    Table parts  # of the constraints that the caller evaluates
    Table linear  # each row ends with its limits


cdef ErrorCode default_options(Options* options, const char* method, Error* error) noexcept nogil:
    memset(options, 0, sizeof(Options))
    return default_settings(&options.settings, method if method else <const char*>"auto", error)


cdef ErrorCode copy_table(
    Table* table, const char* name, const void* items, size_t rows, size_t dim, size_t item_bytes,
    Error* error,
) noexcept nogil:
    if is_null(items, name, error) or check_shape(name, rows, dim, error):
        return BAD_VALUE
    cdef void* copy = malloc(rows * dim * item_bytes)
    if copy == NULL:
        return no_memory_for(name, error)
    free(table.items)
    table.items, table.rows, table.dim = memcpy(copy, items, rows * dim * item_bytes), rows, dim
    return OK


cdef bint misfits(const Table* table, const char* name, size_t dim, Error* error) noexcept nogil:
    if table.items == NULL or table.dim == dim:
        return False
    fail(error, BAD_VALUE, "%s has %zu variables, but dim is %zu. Pass the same number to both.",
         name, table.dim, dim)
    return True


cdef ErrorCode add_tables(Problem* problem, const Options* options, Error* error) noexcept nogil:
    if (misfits(&options.kinds, "kinds", problem.dim, error)
            or misfits(&options.x0, "x0", problem.dim, error)
            or misfits(&options.init, "init", problem.dim, error)):
        return BAD_VALUE
    problem.kinds = <const int*>options.kinds.items
    problem.x0 = <const double*>options.x0.items
    problem.init, problem.init_count = <const double*>options.init.items, options.init.rows
    if options.linear.items and options.linear.dim != problem.dim + 2:
        return fail(error, BAD_VALUE, "A has %zu columns, but dim is %zu. Pass the same number to "
                    "both.", options.linear.dim - 2, problem.dim)
    problem.region.linear = <const double*>options.linear.items
    problem.region.linear_count = options.linear.rows
    return OK


cdef int cde_options_create(
    cde_options** options, const char* method, cde_error* error
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    cdef Options draft
    if is_null(options, "options", report):
        return BAD_VALUE
    options[0] = NULL
    if default_options(&draft, method, report):
        return BAD_VALUE
    options[0] = <cde_options*>malloc(sizeof(Options))
    if options[0] == NULL:
        return no_memory_for("the options", report)
    memcpy(options[0], &draft, sizeof(Options))
    return OK


cdef void cde_options_free(cde_options* options) noexcept nogil:
    if options:
        free((<Options*>options).kinds.items)
        free((<Options*>options).x0.items)
        free((<Options*>options).init.items)
        free((<Options*>options).parts.items)
        free((<Options*>options).linear.items)
        free(options)


cdef int cde_options_set_number(
    cde_options* options, const char* name, double value, cde_error* error
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    if is_null(options, "options", report) or is_null(name, "name", report):
        return BAD_VALUE
    return set_number(&(<Options*>options).settings, name, value, report)


cdef int cde_options_set_choice(
    cde_options* options, const char* name, const char* value, cde_error* error
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    if (is_null(options, "options", report) or is_null(name, "name", report)
            or is_null(value, "value", report)):
        return BAD_VALUE
    return set_choice(&(<Options*>options).settings, name, value, report)


cdef int cde_options_set_seed(cde_options* options, uint64_t seed, cde_error* error) noexcept nogil:
    cdef Error unread
    if is_null(options, "options", report_to(error, &unread)):
        return BAD_VALUE
    (<Options*>options).settings.seed = seed
    return OK


cdef int cde_options_set_kinds(
    cde_options* options, const int* kinds, size_t dim, cde_error* error
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    if is_null(options, "options", report):
        return BAD_VALUE
    return copy_table(&(<Options*>options).kinds, "kinds", kinds, 1, dim, sizeof(int), report)


cdef int cde_options_set_x0(
    cde_options* options, const double* x0, size_t dim, cde_error* error
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    if is_null(options, "options", report):
        return BAD_VALUE
    return copy_table(&(<Options*>options).x0, "x0", x0, 1, dim, sizeof(double), report)


cdef int cde_options_set_init(
    cde_options* options, const double* points, size_t n, size_t dim, cde_error* error
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    if is_null(options, "options", report):
        return BAD_VALUE
    return copy_table(&(<Options*>options).init, "init", points, n, dim, sizeof(double), report)
