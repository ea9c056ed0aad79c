"""One step of a walk through a list of settings."""

from libc.string cimport strcmp


cdef bint is_sought(Rule* rule, const char* name) noexcept nogil:
    if rule.name == NULL and rule.position == 0:
        rule.name = name
    rule.position -= 1
    return rule.name != NULL and strcmp(name, rule.name) == 0


cdef void real_rule(
    Rule* rule, const char* name, double* field, double usual, double low, double high,
    const char* expected,
) noexcept nogil:
    if rule.resetting:
        field[0] = usual
    elif is_sought(rule, name):
        rule.number, rule.low, rule.high, rule.expected = field, low, high, expected


cdef void whole_rule(
    Rule* rule, const char* name, double* field, double usual, double low, double high,
    const char* expected,
) noexcept nogil:
    real_rule(rule, name, field, usual, low, high, expected)
    rule.whole |= rule.number == field


cdef void choice_rule(
    Rule* rule, const char* name, int* field, int usual, const char* choices
) noexcept nogil:
    if rule.resetting:
        field[0] = usual
    elif is_sought(rule, name):
        rule.choice, rule.expected = field, choices


cdef void switch_rule(Rule* rule, const char* name, int* field, bint usual) noexcept nogil:
    if rule.resetting:
        field[0] = usual
    elif is_sought(rule, name):
        rule.switch, rule.expected = field, "true or false"
        rule.low, rule.high, rule.whole = 0, 1, True
