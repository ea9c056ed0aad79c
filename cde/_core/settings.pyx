"""The name, range and meaning of every setting."""

from libc.float cimport DBL_MAX
from libc.math cimport NAN
from libc.string cimport memcpy, memset, strcmp, strcspn, strlen, strncmp

from .errors cimport BAD_VALUE, OK, Error, ErrorCode, Numeral, fail, spell
from .problem cimport is_whole_number


cdef struct Rule:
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


cdef bint is_sought(Rule* rule, const char* name) noexcept nogil:
    if rule.name == NULL and rule.position == 0:
        rule.name = name
    rule.position -= 1
    return rule.name != NULL and strcmp(name, rule.name) == 0


cdef bint real(
    Rule* rule, const char* name, double* field, double low, double high, const char* expected
) noexcept nogil:
    if not is_sought(rule, name):
        return False
    rule.number, rule.low, rule.high, rule.expected = field, low, high, expected
    return True


cdef void whole(
    Rule* rule, const char* name, double* field, double low, double high, const char* expected
) noexcept nogil:
    if real(rule, name, field, low, high, expected):
        rule.whole = True


cdef void chance(Rule* rule, const char* name, double* field) noexcept nogil:
    real(rule, name, field, 0, 1, "a probability from 0 to 1")


cdef void choice(Rule* rule, const char* name, int* field, const char* choices) noexcept nogil:
    if is_sought(rule, name):
        rule.choice, rule.expected = field, choices


cdef void switch(Rule* rule, const char* name, int* field) noexcept nogil:
    if is_sought(rule, name):
        rule.switch, rule.expected = field, "true or false"
        rule.low, rule.high, rule.whole = 0, 1, True


cdef void scale(Rule* rule, const char* name, double* field) noexcept nogil:
    real(rule, name, field, 0, 2, "a number from 0 to 2")


cdef void method_rules(Rule* rule, Settings* s, int m) noexcept nogil:
    # The settings of method m.
    whole(rule, "population_size", &s.population_size, 1, MAX_POPULATION,
          "a whole number of members, from 1 to the limit of 10,000,000")
    choice(rule, "repair", &s.repair, "midpoint, clip, reflect, wrap, redraw, regenerate")
    if m in (CLASSIC_DE, WMWC_DE, HDE, CONVEX_DE, CONVEX_JDE, JDE, DEPC, DERL):
        scale(rule, "F", &s.F)
    if m in (CLASSIC_DE, DEPC, DERL):
        scale(rule, "F_high", &s.F_high)
    if m in (CLASSIC_DE, WMWC_DE, HDE, CONVEX_DE, CONVEX_JDE, JDE, GDE, DEPC, DERL):
        chance(rule, "CR", &s.CR)
    if m in (CLASSIC_DE, HDE, GDE):
        choice(rule, "updating", &s.updating, "deferred, immediate")
    if m in (CLASSIC_DE, WMWC_DE):
        choice(rule, "dither", &s.dither, "generation, member")
    if m == CLASSIC_DE:
        choice(rule, "strategy", &s.strategy,
               "rand/1, best/1, rand/2, best/2, current/1, current-to-best/1, rand-to-best/1")
        choice(rule, "crossover", &s.crossover, "bin, exp")
    if m == WMWC_DE:
        real(rule, "max_dilation", &s.max_dilation, 1, DBL_MAX, "a finite number, 1 or more")
        real(rule, "shape", &s.shape, 5e-324, DBL_MAX, "a finite number above 0")
        chance(rule, "wavelet_rate", &s.wavelet_rate)
        switch(rule, "wavelet_mutation", &s.wavelet_mutation)
        switch(rule, "wavelet_crossover", &s.wavelet_crossover)
        switch(rule, "dilate_phase", &s.dilate_phase)
    if m == HDE:
        switch(rule, "centered", &s.centered)
    if m in (CONVEX_DE, CONVEX_JDE):
        chance(rule, "convex_rate", &s.convex_rate)
    if m in (JDE, CONVEX_JDE):
        chance(rule, "tau_f", &s.tau_f)
    if m in (JDE, CONVEX_JDE, GDE):
        chance(rule, "tau_cr", &s.tau_cr)
    if m == GDE:
        scale(rule, "Fa", &s.Fa)
        scale(rule, "Fb", &s.Fb)
        whole(rule, "period", &s.period, 1, 1e15, "a whole number of generations, from 1 to 1e15")
        chance(rule, "threshold", &s.threshold)
        switch(rule, "average_gsp", &s.average_gsp)
    if m == AUTO:
        switch(rule, "quick", &s.quick)


cdef void run_rules(Rule* rule, Settings* s) noexcept nogil:
    switch(rule, "maximize", &s.maximize)
    switch(rule, "polish", &s.polish)
    choice(rule, "init", &s.init, "uniform, latin")


cdef void limit_rules(Rule* rule, Settings* s) noexcept nogil:
    whole(rule, "max_evals", &s.max_evals, 1, DBL_MAX, "a whole number, 1 or more")
    whole(rule, "max_generations", &s.max_generations, 0, DBL_MAX, "a whole number, 0 or more")
    whole(rule, "patience", &s.patience, 1, DBL_MAX, "a whole number of generations, 1 or more")
    real(rule, "max_time", &s.max_time, 5e-324, DBL_MAX, "a finite number of seconds above 0")
    real(rule, "target", &s.target, -DBL_MAX, DBL_MAX, "a finite number")
    switch(rule, "stop_at_target", &s.stop_at_target)
    real(rule, "ftol", &s.ftol, 0, DBL_MAX, "a finite number above 0, or 0 to switch it off")
    real(rule, "xtol", &s.xtol, 0, 1, "a number up to 1, or 0 to switch it off")


cdef Rule find_rule(Settings* settings, const char* name, size_t position=0) noexcept nogil:
    cdef Rule rule
    memset(&rule, 0, sizeof(Rule))
    rule.name, rule.position = name, position
    method_rules(&rule, settings, settings.method)
    run_rules(&rule, settings)
    if rule.expected == NULL:
        limit_rules(&rule, settings)
        rule.is_limit = True
    return rule


cdef const char* method_names() noexcept nogil:
    return (
        "de, wmwcde, hde, convexde, convexjde, jde, gde, depc, derl, sade, nsde, "
        "jade, shade, lshade, jso, lsrtde, auto"
    )


cdef int position_in(const char* choices, const char* value) noexcept nogil:
    cdef size_t length
    cdef int position = 0
    while True:
        length = strcspn(choices, ",")
        if length == strlen(value) and strncmp(choices, value, length) == 0:
            return position
        if choices[length] == 0:
            return -1
        choices += length + 2
        position += 1


cdef void clear_limits(Settings* s) noexcept nogil:
    s.max_evals = s.max_generations = s.max_time = s.target = s.patience = s.ftol = NAN
    s.xtol, s.stop_at_target = 1e-10, True


cdef void set_defaults(Settings* s, int m) noexcept nogil:
    # The Python classes state the same defaults; the tests compare them.
    memset(s, 0, sizeof(Settings))
    s.method = m
    s.population_size = s.F_high = s.wavelet_rate = s.deviation_atol = NAN
    clear_limits(s)
    s.polish = m == AUTO
    s.F, s.CR, s.tau_f, s.tau_cr = 0.5, 0.9, 0.1, 0.1
    if m in (CONVEX_DE, CONVEX_JDE, JDE, GDE, LSRTDE):
        s.repair = REDRAW
    if m in (CONVEX_DE, CONVEX_JDE):
        s.convex_rate = 0.05
    if m == WMWC_DE:
        s.CR, s.max_dilation, s.shape, s.dither = 0.5, 1e4, 1.0, EACH_MEMBER
        s.wavelet_mutation = s.wavelet_crossover = s.dilate_phase = True
    if m == GDE:
        s.Fa, s.Fb, s.CR, s.period, s.threshold = 0.9, 0.9, 0.5, 20, 0.2
    if m in (DEPC, DERL):
        s.F, s.F_high, s.CR, s.repair = 0.4, 1.0, 0.5, REGENERATE


cdef ErrorCode default_settings(
    Settings* settings, const char* method, Error* error
) noexcept nogil:
    cdef const char* methods = method_names()
    cdef int position = position_in(methods, method)
    if position < 0:
        return fail(error, BAD_VALUE, "method is '%.60s'. Pass one of: %s.", method, methods)
    set_defaults(settings, position)
    return OK


cdef ErrorCode unknown(const char* name, Error* error) noexcept nogil:
    return fail(error, BAD_VALUE, "This method has no setting named '%.60s'.", name)


cdef ErrorCode set_number(
    Settings* settings, const char* name, double value, Error* error
) noexcept nogil:
    cdef Rule rule = find_rule(settings, name)
    cdef Numeral shown
    if rule.expected == NULL:
        return unknown(name, error)
    cdef bint is_fraction = rule.whole and value <= 1e15 and not is_whole_number(value)
    if rule.choice or not rule.low <= value <= rule.high or is_fraction:
        return fail(error, BAD_VALUE, "%s is %s. Pass %s%s.", name, spell(value, &shown),
                    <const char*>"one of: " if rule.choice else <const char*>"", rule.expected)
    if rule.switch:
        rule.switch[0] = <int>value
    else:
        rule.number[0] = value
    if rule.number == &settings.F:
        settings.F_high = NAN
    return OK


cdef ErrorCode set_choice(
    Settings* settings, const char* name, const char* value, Error* error
) noexcept nogil:
    cdef Rule rule = find_rule(settings, name)
    if rule.expected == NULL:
        return unknown(name, error)
    if rule.choice == NULL or position_in(rule.expected, value) < 0:
        return fail(error, BAD_VALUE, "%s is '%.60s'. Pass %s%s.", name, value,
                    <const char*>"one of: " if rule.choice else <const char*>"", rule.expected)
    rule.choice[0] = position_in(rule.expected, value)
    return OK


cdef const char* choices_for(Settings* settings, const char* name) noexcept nogil:
    cdef Rule rule = find_rule(settings, name)
    return rule.expected if rule.choice else NULL


cdef void name_choice(Setting* setting, const char* choices, int position) noexcept nogil:
    for _ in range(position):
        choices += strcspn(choices, ",") + 2
    memcpy(setting.choice, choices, strcspn(choices, ","))


cdef bint setting_at(const Settings* settings, size_t position, Setting* setting) noexcept nogil:
    cdef Rule rule = find_rule(<Settings*>settings, NULL, position - 1)
    memset(setting, 0, sizeof(Setting))
    if position == 0:
        setting.name = "method"
        name_choice(setting, method_names(), settings.method)
        return True
    setting.name, setting.is_limit = rule.name, rule.is_limit
    if rule.choice:
        name_choice(setting, rule.expected, rule.choice[0])
    elif rule.name:
        setting.number = rule.switch[0] if rule.switch else rule.number[0]
    return rule.name != NULL
