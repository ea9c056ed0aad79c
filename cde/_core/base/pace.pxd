# How much work to do between two looks at the clock. A look costs as much as a cheap evaluation.

from .clock cimport seconds


cdef struct Pacer:
    double interval  # the seconds to aim for
    size_t most
    size_t stride  # items until the next look
    size_t unclocked
    double now  # at the last look


cdef inline size_t next_stride(
    size_t done, double elapsed, double interval, size_t most
) noexcept nogil:
    # It grows only fourfold, as the first items may be the cheap ones.
    cdef double affordable = done * interval / max(elapsed, 1e-9)
    return <size_t>max(min(affordable, 4.0 * done, <double>most), 1.0)


cdef inline Pacer new_pacer(double interval, size_t most) noexcept nogil:
    cdef Pacer pacer
    pacer.interval, pacer.most, pacer.stride, pacer.unclocked, pacer.now = interval, most, 1, 0, 0
    return pacer


cdef inline void start_pacer(Pacer* pacer) noexcept nogil:
    pacer.stride, pacer.unclocked, pacer.now = min(pacer.stride, pacer.most), 0, seconds()


cdef inline void look_at_clock(Pacer* pacer) noexcept nogil:
    cdef double before = pacer.now
    pacer.now = seconds()
    if pacer.most > 1:
        pacer.stride = next_stride(pacer.unclocked, pacer.now - before, pacer.interval, pacer.most)
    pacer.unclocked = 0


cdef inline void note_work(Pacer* pacer, size_t count) noexcept nogil:
    pacer.unclocked += count
    if pacer.unclocked >= pacer.stride:
        look_at_clock(pacer)
