# The checks that only a C caller needs. The rules for values are the core's.

from cde._core.base.errors cimport BAD_VALUE, NO_MEMORY, OK, Error, ErrorCode, fail
from cde._core.run.settings cimport MAX_COORDINATES, MAX_DIM, MAX_POPULATION


cdef inline Error* report_to(cde_error* error, Error* unread) noexcept nogil:
    # A cde_error is an Error with room to spare.
    return <Error*>error if error else unread


cdef bint is_null(const void* pointer, const char* name, Error* error) noexcept nogil:
    if pointer == NULL:
        fail(error, BAD_VALUE, "%s is NULL. Pass a valid pointer.", name)
    return pointer == NULL


cdef ErrorCode check_shape(const char* name, size_t n, size_t dim, Error* error) noexcept nogil:
    if 1 <= dim <= MAX_DIM and 1 <= n <= min(<size_t>MAX_POPULATION, MAX_COORDINATES // dim):
        return OK
    return fail(error, BAD_VALUE, "%s is %zu by %zu. Pass 1 to %d rows of 1 to %d variables, and "
                "%d numbers at most.", name, n, dim, MAX_POPULATION, MAX_DIM, MAX_COORDINATES)


cdef ErrorCode no_memory_for(const char* what, Error* error) noexcept nogil:
    return fail(error, NO_MEMORY, "There is not enough memory for %s.", what)


cdef int cde_api_version() noexcept nogil:
    return CDE_API_VERSION
