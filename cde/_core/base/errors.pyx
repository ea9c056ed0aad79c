"""Numbers as they appear in error messages."""

from libc.math cimport isnan
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod


cdef const char* spell(double x, Numeral* room) noexcept nogil:
    cdef int digits
    if isnan(x):
        return "nan"
    for digits in range(15, 18):
        snprintf(room.text, sizeof(room.text), "%.*g", digits, x)
        if strtod(room.text, NULL) == x:
            break
    return room.text
