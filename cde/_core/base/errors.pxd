cdef enum:
    MESSAGE_BYTES = 400  # at most the 512 of a cde_error


cdef enum ErrorCode:  # cde.h publishes these numbers
    OK = 0
    BAD_VALUE
    NO_MEMORY
    ABORTED
    OUT_OF_ORDER
    FILE_ERROR


cdef struct Error:
    char[MESSAGE_BYTES] message


cdef struct Numeral:
    char[32] text


cdef extern from "<stdio.h>" nogil:
    # Cython cannot define a variadic function, so a macro stands in.
    """
    #define cde_fail(error, code, ...) \
        (snprintf((error)->message, sizeof((error)->message), __VA_ARGS__), (code))
    """
    ErrorCode fail "cde_fail" (Error* error, ErrorCode code, const char* template, ...)


# The shortest text that reads back as x, written to `room`.
cdef extern const char* spell(double x, Numeral* room) noexcept nogil
