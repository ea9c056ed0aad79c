# Everything that a caller chooses, set by name. Each enum follows the order of its choices in
# settings.pyx. A number that is NaN is unset.

from libc.math cimport isnan
from libc.stdint cimport uint64_t

from .errors cimport Error, ErrorCode


cdef enum:
    MAX_DIM = 1_000_000
    MAX_POPULATION = 10_000_000
    MAX_COORDINATES = 100_000_000  # members times variables


cdef enum Method:
    CLASSIC_DE
    WMWC_DE
    HDE
    CONVEX_DE
    CONVEX_JDE
    JDE
    GDE
    DEPC
    DERL
    SADE
    NSDE
    JADE
    SHADE
    LSHADE
    JSO
    LSRTDE
    AUTO


cdef enum Strategy:
    RAND_1
    BEST_1
    RAND_2
    BEST_2
    CURRENT_1
    CURRENT_TO_BEST_1
    RAND_TO_BEST_1


cdef enum Crossover:
    BINOMIAL
    EXPONENTIAL


cdef enum Repair:
    MIDPOINT
    CLIP
    REFLECT
    WRAP
    REDRAW
    REGENERATE


cdef enum Updating:
    DEFERRED
    IMMEDIATE


cdef enum Dither:
    EACH_GENERATION
    EACH_MEMBER


cdef enum Sampling:
    UNIFORM
    LATIN


cdef enum Polishing:
    NO_POLISH
    BUILT_IN_POLISH
    CALLERS_POLISH  # not offered by name: only a front end that can call one sets it


cdef struct Settings:
    int method
    double population_size
    int repair
    int strategy
    int crossover
    int updating
    int dither
    double F
    double F_high  # when set, F is drawn from [F, F_high]; setting F unsets it
    double CR

    double max_dilation
    double shape
    double wavelet_rate
    int wavelet_mutation
    int wavelet_crossover
    int dilate_phase

    int centered
    double convex_rate
    double tau_f
    double tau_cr
    double Fa
    double Fb
    double period
    double threshold
    int average_gsp
    int quick

    uint64_t seed
    int maximize
    int init
    int polish
    double max_evals
    double max_generations
    double max_time
    double target
    int stop_at_target
    double patience
    double ftol
    double xtol

    # Not offered by name: only the SciPy front end sets these.
    double deviation_atol  # when set, the two replace the convergence test with SciPy's
    double deviation_rtol
    int strict  # no violation is ever forgiven, as infeasible points have no value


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


cdef inline bint differs(double one, double other) noexcept nogil:
    return one != other and (one == one or other == other)  # two unset numbers are alike


cdef inline bint spends_budget(const Settings* settings) noexcept nogil:
    # A budget that the caller gave is there to be used, but SciPy's maxiter is only a cap.
    return not isnan(settings.max_evals) and isnan(settings.deviation_atol)
