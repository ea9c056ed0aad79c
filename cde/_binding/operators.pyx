"""The operators of the Cython API, in place on arrays whose shapes the caller has matched."""

from libc.stdint cimport uint64_t

from cde cimport capi


cdef class Operators:
    cdef capi.cde_rng* rng
    cdef capi.cde_error error

    def __cinit__(self, uint64_t seed):
        self.check(capi.cde_rng_create(&self.rng, seed, &self.error))

    def __dealloc__(self):
        capi.cde_rng_free(self.rng)

    cdef int check(self, int code) except -1:
        if code == capi.CDE_OK:
            return 0
        kind = MemoryError if code == capi.CDE_NO_MEMORY else ValueError
        raise kind(self.error.message.decode(errors="replace"))

    def mutate(self, double[:, ::1] out, const double[:, ::1] members, bytes strategy,
               const double[::1] F, size_t best):
        self.check(capi.cde_mutate(self.rng, &out[0, 0], &members[0, 0], out.shape[0],
                                   out.shape[1], strategy, &F[0], best, &self.error))

    def cross_binomial(self, double[:, ::1] out, const double[:, ::1] members,
                       const double[::1] CR):
        self.check(capi.cde_cross_binomial(self.rng, &out[0, 0], &members[0, 0], out.shape[0],
                                           out.shape[1], &CR[0], &self.error))

    def cross_exponential(self, double[:, ::1] out, const double[:, ::1] members, double CR):
        self.check(capi.cde_cross_exponential(self.rng, &out[0, 0], &members[0, 0], out.shape[0],
                                              out.shape[1], CR, &self.error))

    def morlet(self, double[::1] out, double dilation):
        self.check(capi.cde_morlet(self.rng, &out[0], out.shape[0], dilation, &self.error))

    def cross_wavelet(self, double[:, ::1] out, const double[::1] low, const double[::1] high,
                      double dilation, double rate):
        self.check(capi.cde_cross_wavelet(self.rng, &out[0, 0], out.shape[0], out.shape[1],
                                          &low[0], &high[0], dilation, rate, &self.error))
