# Elementary functions that only test functions need.

from ..base.lanes cimport choose, equal, greater, is_nan, less, lesser, magnitude, root, splat, vec
from ..base.mathx cimport PI, floor, half_turns_past, negate_where_odd, sin, sin_pi_reduced, square


cdef inline vec tan(vec x) noexcept nogil:
    # The cosine is a sine about its nearest zero, which keeps its digits near a pole.
    cdef vec whole = floor(x * (1.0 / PI))
    return sin(x) / negate_where_odd(whole, -sin_pi_reduced(half_turns_past(x, whole + 0.5)))


cdef inline vec atan_reduced(vec t) noexcept nogil:
    # For 0 <= t <= 1. After the angle is halved twice, 12 terms of the series are enough.
    cdef vec series = splat(0.0)
    cdef int _, k
    for _ in range(2):
        t = t / (1.0 + root(1.0 + square(t)))
    for k in range(23, 0, -2):
        series = 1.0 / k - square(t) * series
    return 4.0 * t * series


cdef inline vec atan2(vec y, vec x) noexcept nogil:
    # The sign of a zero is ignored, and the origin has the angle 0.
    cdef vec zero = splat(0.0), rise = magnitude(y), run = magnitude(x)
    cdef vec slope = choose(equal(rise, run), splat(1.0), lesser(rise, run) / greater(rise, run))
    cdef vec angle = atan_reduced(choose(equal(rise, zero), zero, slope))
    angle = choose(less(run, rise), 0.5 * PI - angle, angle)
    angle = choose(less(x, zero), PI - angle, angle)
    return choose(is_nan(rise + run), rise + run, choose(less(y, zero), -angle, angle))
