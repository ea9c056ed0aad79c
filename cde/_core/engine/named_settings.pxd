# Settings by name, with their checks.

from ..base.errors cimport Error, ErrorCode
from ..run.settings cimport Settings


cdef struct Setting:
    const char* name
    double number
    char[24] choice  # empty if the setting is a number
    bint is_limit  # it says when to stop, so a resumed run may change it


cdef extern void clear_limits(Settings* settings) noexcept nogil
cdef extern ErrorCode default_settings(
    Settings* settings, const char* method, Error* error
) noexcept nogil
cdef extern ErrorCode set_number(
    Settings* settings, const char* name, double value, Error* error
) noexcept nogil
cdef extern ErrorCode set_choice(
    Settings* settings, const char* name, const char* value, Error* error
) noexcept nogil

# The values that a setting takes, joined by ", "; NULL if it takes a number or does not exist.
cdef extern const char* choices_for(Settings* settings, const char* name) noexcept nogil

# Lists the method's name, then all its named settings. Returns false past the last.
cdef extern bint setting_at(
    const Settings* settings, size_t position, Setting* setting
) noexcept nogil

cdef extern void set_defaults(Settings* settings, int method) noexcept nogil
# Turns today's defaults into those of release 0.1.0.
cdef extern void set_first_defaults(Settings* settings) noexcept nogil
