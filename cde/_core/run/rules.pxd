# The name, default and range of a setting. A function lists its settings by calling one of these
# for each, and the same list then serves to reset them, to find one and to go through them all.

from .settings cimport DEFERRED, Settings


cdef struct Rule:
    bint resetting  # give each its default, and look for none
    const char* name  # the setting that is being looked up, or NULL to find one by position
    size_t position  # counts down
    bint is_limit
    double* number  # exactly one of these three is set once the name is found
    int* choice
    int* switch
    double low
    double high
    bint whole
    const char* expected  # the choices, or the range in words


cdef extern void real_rule(
    Rule* rule, const char* name, double* field, double usual, double low, double high,
    const char* expected,
) noexcept nogil
cdef extern void whole_rule(
    Rule* rule, const char* name, double* field, double usual, double low, double high,
    const char* expected,
) noexcept nogil
cdef extern void choice_rule(
    Rule* rule, const char* name, int* field, int usual, const char* choices
) noexcept nogil
cdef extern void switch_rule(Rule* rule, const char* name, int* field, bint usual) noexcept nogil


cdef inline void chance_rule(
    Rule* rule, const char* name, double* field, double usual
) noexcept nogil:
    real_rule(rule, name, field, usual, 0, 1, "a probability from 0 to 1")


cdef inline void scale_rule(
    Rule* rule, const char* name, double* field, double usual
) noexcept nogil:
    real_rule(rule, name, field, usual, 0, 2, "a number from 0 to 2")


cdef inline void updating_rule(Rule* rule, Settings* settings) noexcept nogil:
    choice_rule(rule, "updating", &settings.updating, DEFERRED, "deferred, immediate")


cdef inline void dither_rule(Rule* rule, Settings* settings, int usual) noexcept nogil:
    choice_rule(rule, "dither", &settings.dither, usual, "generation, member")
