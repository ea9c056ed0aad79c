# Elementary functions of our own, because libm's last bits differ between machines.
# The polynomials are Chebyshev fits, evaluated in pairs to shorten the chain of dependencies.

from libc.math cimport INFINITY, NAN, sqrt

from .lanes cimport (
    as_vec, as_words, at_most, choose, equal, first_lane, greater, is_finite, less, lesser, nearest,
    splat, vec,
)


cdef extern from *:
    """
    #define CDE_PI 3.141592653589793
    #define CDE_TWO_TO_52 4503599627370496.0
    #define CDE_LN2_HEAD 0.6931471803691238 /* 32 bits, so that whole multiples are exact */
    #define CDE_LN2_TAIL 1.9082149292705877e-10
    """
    const double PI "CDE_PI"
    const double TWO_TO_52 "CDE_TWO_TO_52"
    const double LN2_HEAD "CDE_LN2_HEAD"
    const double LN2_TAIL "CDE_LN2_TAIL"


cdef inline vec square(vec x) noexcept nogil:
    return x * x


cdef inline vec floor(vec x) noexcept nogil:
    cdef vec whole = nearest(x)
    return choose(less(x, whole), whole - 1.0, whole)


cdef inline vec negate_where_odd(vec whole, vec x) noexcept nogil:
    cdef vec half = 0.5 * whole
    return choose(equal(half, nearest(half)), x, -x)


cdef inline vec sin_pi_ratio(vec z) noexcept nogil:
    # sin(pi r) / r, from z = r^2 <= 1/4.
    cdef vec z2 = z * z
    cdef vec low = (
        (-5.167712780049969 + 2.5501640398773007 * z)
        + (-0.5992645293189447 + 0.0821458865731029 * z) * z2
    )
    cdef vec high = (
        (-0.007370430505916944 + 0.0004662998161898394 * z)
        + (-2.1903497074626018e-05 + 7.697826768224191e-07 * z) * z2
    )
    return PI + z * (low + high * (z2 * z2))


cdef inline vec sin_pi_reduced(vec r) noexcept nogil:
    return r * sin_pi_ratio(r * r)


cdef inline vec sin_pi_squared(vec x) noexcept nogil:
    return square(sin_pi_reduced(x - nearest(x)))


cdef inline vec cos_pi(vec x) noexcept nogil:
    return 1.0 - 2.0 * lesser(splat(1.0), sin_pi_squared(0.5 * x))


cdef inline vec half_turns_past(vec x, vec whole) noexcept nogil:
    # x / pi - whole. Pi comes in three parts, so that the first two products are exact for
    # |x| < 2e8. The limits only matter far beyond that.
    cdef vec rest = x - whole * 3.141592651605606
    rest = rest - whole * 1.9841871479187034e-09 - whole * 1.1442377452219664e-17
    return lesser(splat(0.5), greater(splat(-0.5), rest * 0.3183098861837907))


cdef inline vec sin(vec x) noexcept nogil:
    cdef vec whole = nearest(x * 0.3183098861837907)
    return negate_where_odd(whole, sin_pi_reduced(half_turns_past(x, whole)))


cdef inline vec cos(vec x) noexcept nogil:
    # 1 - 2 sin^2(x / 2): exactly 1 at 0 and never above it. The error is absolute, not relative.
    cdef vec half = 0.5 * x
    cdef vec sine = sin_pi_reduced(half_turns_past(half, nearest(half * 0.3183098861837907)))
    return 1.0 - 2.0 * lesser(splat(1.0), sine * sine)


cdef inline vec power_of_two(vec whole) noexcept nogil:
    return as_vec(as_words(whole + (TWO_TO_52 + 1023.0)) << 52)


cdef inline vec exp(vec x) noexcept nogil:
    x = lesser(splat(710.0), greater(splat(-746.0), x))
    cdef vec whole = nearest(x * 1.4426950408889634)
    cdef vec r = x - whole * LN2_HEAD - whole * LN2_TAIL
    cdef vec r2 = r * r, r4 = r2 * r2
    cdef vec low = (
        (0.5000000000000001 + 0.16666666666666669 * r)
        + (0.041666666666624136 + 0.008333333333330063 * r) * r2
    )
    cdef vec high = (
        (0.001388888891720967 + 0.00019841269863050506 * r)
        + (2.4801521302241082e-05 + 2.7557268464831627e-06 * r) * r2
        + (2.7620085455018414e-07 + 2.510038319586702e-08 * r) * r4
    )
    # Two factors, because 2^whole itself may be out of range.
    cdef vec part = nearest(0.5 * whole)
    return (1.0 + (r + r2 * (low + high * r4))) * power_of_two(part) * power_of_two(whole - part)


cdef inline vec log_of_normal(vec normal, vec lift) noexcept nogil:
    # log(normal / 2^lift), for a number that is positive, finite and not subnormal.
    # normal = 2^exponent (1 + f), with 1 + f between the square roots of 1/2 and 2.
    cdef vec biased = as_vec(
        ((as_words(normal) + 0x00095F619980C433ULL) >> 52) | as_words(splat(TWO_TO_52))
    )
    cdef vec exponent = biased - (TWO_TO_52 + 1023.0) - lift
    cdef vec f = as_vec(as_words(normal) - (as_words(biased) << 52) + as_words(splat(1.0))) - 1.0
    cdef vec s = f / (2.0 + f), z = s * s, z2 = z * z
    cdef vec series = z * (
        (0.666666666666667 + 0.3999999999989945 * z)
        + (0.28571428626001427 + 0.22222211130560726 * z) * z2
        + (0.18182889433757515 + 0.15331711346672997 * z + 0.14616576421644387 * z2) * (z2 * z2)
    )
    return exponent * LN2_HEAD + (f - (s * (f - series) - exponent * LN2_TAIL))


cdef inline vec log(vec x) noexcept nogil:
    cdef vec lift = choose(less(x, splat(2.2250738585072014e-308)), splat(54.0), splat(0.0))
    cdef vec result = choose(is_finite(x), log_of_normal(x * power_of_two(lift), lift), x)
    result = choose(at_most(x, splat(0.0)), splat(NAN), result)
    return choose(equal(x, splat(0.0)), splat(-INFINITY), result)


cdef inline vec power(vec base, vec exponent) noexcept nogil:
    # For base >= 0.
    return choose(equal(exponent, splat(0.0)), splat(1.0), exp(exponent * log(base)))


cdef inline double scalar_power(double base, double exponent) noexcept nogil:
    return first_lane(power(splat(base), splat(exponent)))


cdef inline double scalar_exp(double x) noexcept nogil:
    return first_lane(exp(splat(x)))


cdef inline double scalar_log(double x) noexcept nogil:
    return first_lane(log(splat(x)))


cdef inline double scalar_root(double x) noexcept nogil:
    return sqrt(x)  # correctly rounded everywhere
