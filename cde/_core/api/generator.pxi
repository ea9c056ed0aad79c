# cde_rng. The core's fills write whole blocks, so they go through a buffer.

from libc.float cimport DBL_MAX
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

from cde._core.api.dispatch cimport choose_path
from cde._core.api.path cimport Path
from cde._core.base.errors cimport BAD_VALUE, OK, Error, ErrorCode, Numeral, fail, spell
from cde._core.base.rng cimport Rng
from cde._core.operators.wavelet cimport dilated
from cde._core.run.state cimport State


cdef enum:
    DRAWS_AT_ONCE = 256


cdef enum Distribution:
    UNIT_INTERVAL
    NORMAL
    CAUCHY
    INTEGERS
    MORLET


cdef struct Generator:
    Path path
    Rng rng
    State* bench  # where the operators work; kept while the shape stays the same


cdef int cde_rng_create(cde_rng** rng, uint64_t seed, cde_error* error) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    cdef Path path
    if is_null(rng, "rng", report):
        return BAD_VALUE
    rng[0] = NULL
    if choose_path(&path, report):
        return BAD_VALUE
    cdef Generator* generator = <Generator*>calloc(1, sizeof(Generator))
    if generator == NULL:
        return no_memory_for("a generator", report)
    generator.path = path
    path.seed_rng(&generator.rng, seed)
    rng[0] = <cde_rng*>generator
    return OK


cdef void cde_rng_free(cde_rng* rng) noexcept nogil:
    cdef Generator* generator = <Generator*>rng
    if generator:
        generator.path.free_state(generator.bench)
        free(generator)


cdef ErrorCode check_dilation(double dilation, Error* error) noexcept nogil:
    cdef Numeral shown
    if 1 <= dilation <= DBL_MAX:
        return OK
    return fail(error, BAD_VALUE, "dilation is %s. Pass a finite number, 1 or more.",
                spell(dilation, &shown))


cdef ErrorCode draw_into(
    cde_rng* rng, Distribution distribution, void* out, size_t n, double limit, cde_error* error
) noexcept nogil:
    # A wavelet's `limit` is its dilation.
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    cdef Generator* generator = <Generator*>rng
    cdef double[DRAWS_AT_ONCE] draws
    cdef size_t item_bytes = sizeof(uint32_t) if distribution == INTEGERS else sizeof(double)
    cdef size_t done = 0, count
    if is_null(rng, "rng", report) or is_null(out, "out", report):
        return BAD_VALUE
    if distribution == INTEGERS and limit == 0:
        return fail(report, BAD_VALUE, "limit is 0, and no draw is below that. Pass 1 or more.")
    if distribution == MORLET and check_dilation(limit, report):
        return BAD_VALUE
    while done < n:
        count = min(n - done, <size_t>DRAWS_AT_ONCE)
        if distribution == UNIT_INTERVAL:
            generator.path.fill_uniform(&generator.rng, draws, count)
        elif distribution == NORMAL:
            generator.path.fill_normal(&generator.rng, draws, count, 0.0, 1.0)
        elif distribution == CAUCHY:
            generator.path.fill_cauchy(&generator.rng, draws, count, 0.0, 1.0)
        elif distribution == MORLET:
            generator.path.draw_morlet(&generator.rng, dilated(limit, True), draws, count)
        else:
            generator.path.fill_below(&generator.rng, <uint32_t*>draws, count, <uint32_t>limit)
        memcpy(<char*>out + done * item_bytes, draws, count * item_bytes)
        done += count
    return OK


cdef int cde_uniform(cde_rng* rng, double* out, size_t n, cde_error* error) noexcept nogil:
    return draw_into(rng, UNIT_INTERVAL, out, n, 0, error)


cdef int cde_normal(cde_rng* rng, double* out, size_t n, cde_error* error) noexcept nogil:
    return draw_into(rng, NORMAL, out, n, 0, error)


cdef int cde_cauchy(cde_rng* rng, double* out, size_t n, cde_error* error) noexcept nogil:
    return draw_into(rng, CAUCHY, out, n, 0, error)


cdef int cde_morlet(
    cde_rng* rng, double* out, size_t n, double dilation, cde_error* error
) noexcept nogil:
    return draw_into(rng, MORLET, out, n, dilation, error)


cdef int cde_integers(
    cde_rng* rng, uint32_t* out, size_t n, uint32_t limit, cde_error* error
) noexcept nogil:
    return draw_into(rng, INTEGERS, out, n, limit, error)
