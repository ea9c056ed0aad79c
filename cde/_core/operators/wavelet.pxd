# The Morlet wavelet's draws and moves. Equations are those of Lai, Yeung and Leung (2009).

from ..base.mathx cimport scalar_root
from ..base.rng cimport Rng
from ..run.state cimport State


cdef struct Wavelet:
    double amplitude  # 1 / sqrt(a)
    double reach  # the wavelet's argument is uniform in [-reach, reach]


cdef extern void draw_morlet(Rng* rng, Wavelet wavelet, double* out, size_t count) noexcept nogil

# Moves each coordinate with the chance `rate`, towards a bound and never past it.
cdef extern void cross_wavelet(
    State* state, Wavelet wavelet, double rate, double** rows, size_t count
) noexcept nogil


cdef inline Wavelet dilated(double dilation, bint dilates_phase) noexcept nogil:
    # As printed, the phase stays within 2.5 while the wavelet widens. Late draws are then all
    # positive, against the zero mean of eq. 20.
    return Wavelet(1.0 / scalar_root(dilation), 2.5 if dilates_phase else 2.5 / dilation)
